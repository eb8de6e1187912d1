/** What a contestant read. One that reads no values, as the bare socket, has no hash. */
export interface Answer {
  readonly count: number;
  readonly hash?: number | undefined;
}

/** Sums up results in any order, without keeping them. java/Peer.java does the same sums. */
export class Tally {
  #count: number = 0;
  #hash: number | undefined;

  /** In a timed turn only a value's length and last character count, so that the sums cost next to nothing. */
  constructor(readonly thorough: boolean) {}

  get answer(): Answer {
    return { count: this.#count, hash: this.#hash };
  }

  /** Counts results whose values were not read. */
  count(results: number = 1): void {
    this.#count += results;
  }

  add(value: unknown): void {
    if (typeof value !== 'string' || value === '') throw new TypeError(`Expected text, but read ${value}`);
    let hash = value.length;
    for (let at = this.thorough ? 0 : value.length - 1; at < value.length; at++) {
      hash = (Math.imul(hash, 31) + value.charCodeAt(at)) | 0;
    }
    this.#hash = ((this.#hash ?? 0) + hash) | 0;
    this.#count++;
  }
}

/** The counts with which a check of a limit answers. */
export const ACCEPTED = 1;
export const REFUSED = 2;
