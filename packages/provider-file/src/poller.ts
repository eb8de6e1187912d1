import { ServiceUnavailableException } from '@nomen/exceptions';
import type { Awaitable, ChangeFeed } from '@nomen/spi';
import { messageOf } from './problems.js';

/**
 * Looks for changes for as long as a feed has listeners. Asking works on every file system, where
 * `fs.watch` misses network mounts, shared container folders and swapped symbolic links.
 */
export class Poller {
  readonly #feed: ChangeFeed;
  readonly #interval: number;
  readonly #poll: () => Awaitable<unknown>;
  #timer: NodeJS.Timeout | undefined;

  constructor(feed: ChangeFeed, interval: number, poll: () => Awaitable<unknown>) {
    this.#feed = feed;
    this.#interval = interval;
    this.#poll = poll;
  }

  /** Call this after adding a listener. It stops by itself once the last one has gone. */
  start(): void {
    this.#timer ??= setTimeout((): void => void this.#tick(), this.#interval).unref();
  }

  /** Tells all listeners that polling cannot go on. */
  fail(error: unknown): void {
    this.#feed.fail((): Error => new ServiceUnavailableException(messageOf(error), { cause: error }));
  }

  async #tick(): Promise<void> {
    try {
      if (this.#feed.size > 0) await this.#poll();
    } catch (error) {
      this.fail(error);
    }
    this.#timer = undefined;
    if (this.#feed.size > 0) this.start();
  }
}
