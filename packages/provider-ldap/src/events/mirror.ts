import { LdapName } from '@nomen/names';
import { ID_ATTRIBUTES, keyOf, type Mark, serverId } from './marks.js';
import type { Reader } from './reader.js';

const MOST_DEPARTED = 10_000;

/** Hears which ids a mirror knows, so that notices about them can find it. */
export interface Interest {
  gain(id: string): void;
  lose(id: string): void;
}

/** What one listener has been told: names and change marks, never entries. */
export class Mirror {
  readonly #interest: Interest;
  #marks: Map<string, Mark> = new Map();
  /** The ancestors of the marked entries, as DNs by id. A notice does not say that one has moved; this does. */
  readonly #anchors: Map<string, string> = new Map();
  readonly #anchorKeys: Set<string> = new Set();
  /** Entries that were moved out of sight lately. If one turns up again it was not added. */
  readonly departed: Set<string> = new Set();
  /** Entries that came into sight with an ancestor, so that no event has shown them. */
  readonly unannounced: Set<string> = new Set();

  constructor(interest: Interest) {
    this.#interest = interest;
  }

  get marks(): ReadonlyMap<string, Mark> {
    return this.#marks;
  }

  set(mark: Mark): void {
    if (!this.#marks.has(mark.id)) this.#interest.gain(mark.id);
    this.#marks.set(mark.id, mark);
    this.unannounced.delete(mark.id);
  }

  delete(id: string): void {
    if (this.#marks.delete(id)) this.#interest.lose(id);
    this.unannounced.delete(id);
  }

  replace(marks: Map<string, Mark>): void {
    for (const id of this.#marks.keys()) if (!marks.has(id)) this.delete(id);
    for (const id of marks.keys()) if (!this.#marks.has(id)) this.#interest.gain(id);
    this.#marks = marks;
  }

  noteDeparture(id: string): void {
    if (this.departed.size >= MOST_DEPARTED) this.departed.clear();
    this.departed.add(id);
  }

  /** Where an ancestor of the marked entries was when it was last read. */
  anchorAt(id: string): string | undefined {
    return this.#anchors.get(id);
  }

  hasAnchor(key: string): boolean {
    return this.#anchorKeys.has(key);
  }

  dropAnchors(): void {
    for (const id of this.#anchors.keys()) this.#interest.lose(id);
    this.#anchors.clear();
    this.#anchorKeys.clear();
  }

  /** Learns the ids of these entries and their ancestors up to the reader's top. One that is missing is left out. */
  async anchor(names: Iterable<LdapName>, reader: Reader): Promise<void> {
    const topDepth = new LdapName(reader.top).size();
    const reads: Promise<void>[] = [];
    for (const name of names) {
      for (let depth = name.size(); depth >= Math.max(topDepth, 1); depth--) {
        const dn = name.getPrefix(depth).toString();
        const key = keyOf(dn);
        if (this.#anchorKeys.has(key)) break;
        this.#anchorKeys.add(key);
        reads.push(this.#readAnchor(dn, key, reader));
      }
    }
    await Promise.all(reads);
  }

  async #readAnchor(dn: string, key: string, reader: Reader): Promise<void> {
    const entry = await reader.read(dn, ID_ATTRIBUTES);
    const id = entry && serverId(entry);
    if (!entry || id === undefined) this.#anchorKeys.delete(key);
    else if (!this.#anchors.has(id)) {
      this.#anchors.set(id, Buffer.from(entry.dn).toString());
      this.#interest.gain(id);
    }
  }
}
