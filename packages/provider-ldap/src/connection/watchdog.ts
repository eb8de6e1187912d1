/** What a watchdog needs of its connection. */
export interface Watched {
  /** Whether the server owes an answer that would be read if it came. */
  expecting(): boolean;
  probe(): void;
  silent(): void;
}

const TICKS_PER_BEAT = 2;

/**
 * Notices a connection that has gone silent. It counts ticks rather than reading a clock, so that
 * a process that was blocked or suspended does not blame the server.
 */
export class Watchdog {
  /** The connection sets this whenever bytes come. */
  heard: boolean = false;
  readonly #timer: NodeJS.Timeout;
  #quietTicks: number = 0;

  constructor(heartbeat: number, watched: Watched) {
    this.#timer = setInterval(() => this.#tick(watched), heartbeat / TICKS_PER_BEAT).unref();
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #tick(watched: Watched): void {
    this.#quietTicks = this.heard || !watched.expecting() ? 0 : this.#quietTicks + 1;
    this.heard = false;
    if (this.#quietTicks === TICKS_PER_BEAT) watched.probe();
    if (this.#quietTicks === 2 * TICKS_PER_BEAT) watched.silent();
  }
}
