import { count, isTerminal, note, status } from './messages.js';

const QUIET_START: number = 1000;
const TERMINAL_INTERVAL: number = 200;
const LOG_INTERVAL: number = 5000;

/** Shows on standard error how far a long job has come: one line on a terminal, a line now and then in a log. */
export class Progress {
  readonly #verb: string;
  readonly #terminal: boolean = isTerminal(process.stderr);
  readonly #start: number = Date.now();
  #due: number = this.#start + (this.#terminal ? QUIET_START : LOG_INTERVAL);

  constructor(verb: string) {
    this.#verb = verb;
  }

  /** `fraction` is the part of the whole, where that is known. */
  update(done: number, fraction?: number): void {
    const now = Date.now();
    if (now < this.#due) return;
    this.#due = now + (this.#terminal ? TERMINAL_INTERVAL : LOG_INTERVAL);
    const part = fraction === undefined ? '' : ` (${Math.floor(fraction * 100)}%)`;
    const text = `${this.#verb}: ${count(done, 'record')}${part}, ${Math.round((now - this.#start) / 1000)} s`;
    if (this.#terminal) status(text);
    else note(text);
  }

  end(): void {
    status('');
  }
}
