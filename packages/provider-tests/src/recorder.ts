import type { Binding, NamingEvent, NamingExceptionEvent, NamingListener, Scope } from '@nomen/naming';
import { expect, vi } from 'vitest';
import type { Site } from './site.js';

/** An event that is due: its kind, and the labels of its entry. A rename has two, and null for one out of scope. */
export type Due =
  | readonly [kind: 'added' | 'removed' | 'changed', labels: string]
  | readonly [kind: 'renamed', from: string | null, to: string | null];

const KINDS: readonly string[] = ['added', 'removed', 'renamed', 'changed'];

/** A listener that must hear the events that are announced to it, in order, and no others. */
export class Recorder implements NamingListener {
  readonly events: NamingEvent[] = [];
  failure: Error | undefined;
  readonly #site: Site;
  readonly #due: string[] = [];

  constructor(site: Site) {
    this.#site = site;
  }

  static async on(site: Site, labels: string, scope: Scope): Promise<Recorder> {
    const recorder: Recorder = new Recorder(site);
    await site.ctx.addNamingListener(site.at(labels), scope, recorder);
    return recorder;
  }

  readonly objectAdded = (event: NamingEvent): unknown => this.events.push(event);
  readonly objectRemoved: Recorder['objectAdded'] = this.objectAdded;
  readonly objectRenamed: Recorder['objectAdded'] = this.objectAdded;
  readonly objectChanged: Recorder['objectAdded'] = this.objectAdded;

  namingExceptionThrown(event: NamingExceptionEvent): void {
    this.failure = event.getException();
  }

  /**
   * Waits for these events, and expects that nothing else has come. No time shows that an event will never
   * come, so a check makes the change that must go unheard first, and then one that must be heard.
   */
  async hears(...due: Due[]): Promise<void> {
    this.#due.push(...due.map((event: Due): string => this.#describeDue(event)));
    await this.waitFor((): boolean => this.events.length >= this.#due.length || this.failure !== undefined);
    expect(this.failure).toBeUndefined();
    expect(this.events.map((event: NamingEvent): string => this.#describe(event))).toEqual(this.#due);
  }

  /** Returns at the time limit too: the assertion that follows says what is missing. */
  async waitFor(condition: () => boolean): Promise<void> {
    const timeout: number = this.#site.options.eventTimeout ?? 20_000;
    await vi.waitUntil(condition, { timeout, interval: 2 }).catch((): void => {});
  }

  #describe(event: NamingEvent): string {
    const [before, after] = [event.getOldBinding(), event.getNewBinding()].map(
      (binding: Binding | undefined): string | undefined => binding && this.#site.respell(binding.getName()),
    );
    return `${KINDS[event.getType()]}: ${before} -> ${after}`;
  }

  #describeDue([kind, from, to = from]: Due): string {
    const before: string | undefined = from === null || kind === 'added' ? undefined : this.#site.at(from);
    const after: string | undefined = to === null || kind === 'removed' ? undefined : this.#site.at(to);
    return `${kind}: ${before} -> ${after}`;
  }
}
