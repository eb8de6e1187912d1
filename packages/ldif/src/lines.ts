import type { Octets } from './encoding.js';

/** Takes what a `LineJoiner` finds. */
export interface LineSink {
  /** A whole logical line. `number` is that of its first physical line. */
  line(text: Octets, number: number): void;
  /** An empty line. */
  blank(): void;
  /** A line of spaces alone: an empty continuation by the RFC, and a blank line to the eye. */
  spaces(): void;
  /** How many bytes of an unfinished line are held, so that the sink can stop an endless one. */
  holding(size: number, number: number): void;
}

const SPACE: number = 0x20;
const TAB: number = 0x09;
const ONLY_SPACES: RegExp = /^[ \t]*$/;

/** Splits chunks into lines, and undoes folding (RFC 2849, note 2). */
export class LineJoiner {
  /** The number of the physical line that is being read. */
  number: number = 1;
  readonly #sink: LineSink;
  #partial: Octets = '';
  #returns: Octets = '';
  #logical: Octets | undefined;
  #logicalNumber: number = 0;
  /** Lines of spaces alone belong to the value only if more of it follows. */
  #padding: Octets | undefined;

  constructor(sink: LineSink) {
    this.#sink = sink;
  }

  push(chunk: Octets): void {
    const text = this.#withLineFeeds(chunk);
    let start = 0;
    for (let end = text.indexOf('\n'); end >= 0; end = text.indexOf('\n', start)) {
      this.#physical(this.#partial + text.slice(start, end));
      this.#partial = '';
      start = end + 1;
    }
    this.#partial += text.slice(start);
    const held = this.#partial.length + (this.#logical?.length ?? 0) + (this.#padding?.length ?? 0);
    this.#sink.holding(held, this.#logical === undefined ? this.number : this.#logicalNumber);
  }

  /** Hands over what is left, and says whether the last line had its line break. */
  end(): boolean {
    if (this.#returns !== '') this.push('\n');
    const terminated = this.#partial === '';
    if (!terminated) this.#physical(this.#partial);
    this.#flush();
    return terminated;
  }

  /** Takes CR LF, CR alone, and the CR CR LF of a file converted twice. Any may span two chunks. */
  #withLineFeeds(chunk: Octets): Octets {
    const text = this.#returns + chunk;
    if (!text.includes('\r')) return text;
    this.#returns = text.endsWith('\r\r') ? '\r\r' : text.endsWith('\r') ? '\r' : '';
    return text.slice(0, text.length - this.#returns.length).replace(/\r\r?\n|\r/g, '\n');
  }

  #physical(text: Octets): void {
    const number = this.number++;
    if (text === '') {
      this.#flush();
      this.#sink.blank();
      return;
    }
    const first = text.charCodeAt(0);
    if (first === SPACE || first === TAB) {
      if (ONLY_SPACES.test(text)) {
        this.#padding = (this.#padding ?? '') + text.slice(1);
        return;
      }
      if (this.#logical !== undefined) {
        this.#logical += (this.#padding ?? '') + text.slice(1);
        this.#padding = undefined;
        return;
      }
    }
    this.#flush();
    this.#logical = text;
    this.#logicalNumber = number;
  }

  #flush(): void {
    if (this.#logical !== undefined) this.#sink.line(this.#logical, this.#logicalNumber);
    if (this.#padding !== undefined) this.#sink.spaces();
    this.#logical = undefined;
    this.#padding = undefined;
  }
}
