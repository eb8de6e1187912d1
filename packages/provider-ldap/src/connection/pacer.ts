/** With this much to read in one turn, the client is behind, and must not wait. */
const PLENTY: number = 64 * 1024;
const REST_MS: number = 1;

/**
 * Lets the entries of a long search gather between reads. A server sends each in a packet of its own, and a client
 * that keeps up is woken for each: that doubles its CPU time, and slows the server, which pays for the waking.
 */
export class Pacer {
  /** Whether reading should wait. */
  resting: boolean = false;
  readonly #onChange: () => void;
  #bytes: number = 0;

  constructor(onChange: () => void) {
    this.#onChange = onChange;
  }

  /** Notes a read. */
  count(bytes: number): void {
    if (this.#bytes === 0) setImmediate(this.#endTurn);
    this.#bytes += bytes;
  }

  readonly #endTurn = (): void => {
    if (this.#bytes < PLENTY && !this.resting) {
      this.#rest(true);
      setTimeout((): void => this.#rest(false), REST_MS);
    }
    this.#bytes = 0;
  };

  #rest(resting: boolean): void {
    this.resting = resting;
    this.#onChange();
  }
}
