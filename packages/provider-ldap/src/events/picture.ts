import type { Filter, FilterNode } from '@nomen/context';
import { NameNotFoundException } from '@nomen/exceptions';
import { Attributes, LdapName } from '@nomen/names';
import { quote } from '@nomen/names/internal';
import type { Change, Entry, Selection } from '@nomen/spi';
import { SCOPE_CODES } from '../search/search.js';
import type { WireEntry } from '../wire/entry.js';
import { ANY_ENTRY } from '../wire/filter.js';
import {
  ID_ATTRIBUTES,
  isBelow,
  keyOf,
  type Mark,
  markOf,
  parentKey,
  sameContent,
  sameName,
  serverId,
} from './marks.js';
import type { Mirror } from './mirror.js';
import type { Reader } from './reader.js';
import { reconcile, type Step } from './reconcile.js';
import type { Notice } from './streams.js';

/** What a picture needs from the listener that it belongs to. */
export interface Audience {
  tell(change: Change): void;
  toEntry(wire: WireEntry): Promise<Entry>;
  /** A batch of a scan has come. It throws if nobody is listening any more. */
  progress(): void;
}

/** How a server keeps a picture up to date. */
export interface Source {
  readonly reader: Reader;
  /** Whether notices come. Without them there is no need to know ancestors, nor to read content that has a version. */
  readonly pushes: boolean;
  sawVersion(version: string | undefined): void;
}

function parentOf(dn: string): LdapName {
  const name = new LdapName(dn);
  return name.getPrefix(Math.max(name.size() - 1, 0));
}

/** One listener's picture of its part of the directory, and the events that bring it up to date. */
export class Picture {
  readonly baseKey: string;
  readonly #selection: Selection<LdapName>;
  readonly #filter: FilterNode;
  readonly #mirror: Mirror;
  readonly #audience: Audience;
  #taken: boolean = false;
  /** Entries that a notice showed to have moved into sight, for the next scan. */
  readonly #arrived: Set<string> = new Set();

  constructor(selection: Selection<LdapName>, mirror: Mirror, audience: Audience) {
    this.baseKey = keyOf(selection.base.toString());
    this.#selection = selection;
    this.#filter = selection.filter?.node ?? ANY_ENTRY;
    this.#mirror = mirror;
    this.#audience = audience;
  }

  inScope(key: string): boolean {
    const { scope } = this.#selection;
    if (key === this.baseKey) return scope !== 'onelevel';
    return scope === 'subtree'
      ? isBelow(key, this.baseKey)
      : scope === 'onelevel' && parentKey(key) === this.baseKey;
  }

  /** Reads the whole selection and tells what differs; the first time, nothing. A missing base is then thrown. */
  async scan(source: Source): Promise<void> {
    const { reader, pushes } = source;
    const { base, scope } = this.#selection;
    const search = { dn: base.toString(), scope: SCOPE_CODES[scope], filter: this.#filter };
    const marks = await reader.scan(search, pushes || !reader.hasVersions, () => this.#audience.progress());
    const missing = marks.size === 0 && !(await reader.read(search.dn, ID_ATTRIBUTES));
    if (this.#taken) await this.#catchUp(marks, reader);
    else this.#mirror.replace(marks);
    this.#taken = true;
    if (missing) {
      throw new NameNotFoundException(
        `The listener's target ${quote(search.dn)} does not exist. Add the listener again once it does`,
      );
    }
    for (const { version } of marks.values()) source.sawVersion(version);
    this.#mirror.dropAnchors();
    if (pushes) await this.#mirror.anchor(this.#parents(marks), reader);
  }

  /**
   * Tells what one notice means for this listener, or answers false if that takes a scan. A notice that came
   * during a scan may be older than what the scan saw, so with `doubt` its entry is read again.
   */
  async apply(notice: Notice, doubt: boolean, reader: Reader): Promise<boolean> {
    if (notice.kind === 'unclear') return false;
    const mirror = this.#mirror;
    const { id } = notice;
    const known = mirror.marks.get(id);
    let entry = notice.kind === 'deleted' ? undefined : notice.entry;
    if (entry && doubt && (known || mirror.anchorAt(id) || this.inScope(keyOf(entry.dn))))
      entry = await reader.current(id, entry.dn);

    // The entries below an ancestor that moves get no notices of their own.
    const anchor = mirror.anchorAt(id);
    if (anchor !== undefined && !(entry && sameName(anchor, entry.dn))) return false;
    if (!entry) {
      if (known) this.#forget(known, 'removed');
      return !known || keyOf(known.dn) !== this.baseKey;
    }

    const mark = markOf(entry, true);
    if (known?.version && mark.version && mark.version < known.version) return true;
    const key = keyOf(mark.dn);
    const moved = known !== undefined && !sameName(known.dn, mark.dn);
    const inScope = this.inScope(key);
    const mayBringOthers =
      inScope &&
      this.#selection.scope === 'subtree' &&
      notice.kind !== 'added' &&
      !known &&
      anchor === undefined;
    const arrived =
      !known && (mirror.departed.has(id) || (notice.kind === 'modified' && !this.#selection.filter));
    if (mayBringOthers && (await this.#hasMatchesBelow(mark, reader))) {
      if (arrived) this.#arrived.add(id);
      return false;
    }
    if (!inScope || !(await this.#matches(entry, mark, reader))) {
      if (known) this.#forget(known, moved ? 'renamed' : 'removed');
      return true;
    }

    const unannounced = mirror.unannounced.has(id);
    if (known && !moved && !unannounced && sameContent(known, mark)) return true;
    const after = await this.#audience.toEntry(entry);
    await mirror.anchor([parentOf(mark.dn)], reader);
    if (!known || (unannounced && notice.kind === 'added'))
      this.#audience.tell({ type: arrived ? 'renamed' : 'added', after });
    else this.#audience.tell({ type: moved ? 'renamed' : 'changed', before: { name: known.dn }, after });
    mirror.set(mark);
    mirror.departed.delete(id);
    // A parent that could not be read has been renamed or removed since, and its own notice would go unrecognised.
    return (
      mirror.hasAnchor(parentKey(key)) ||
      key === keyOf(reader.top) ||
      !(await this.#isElsewhere(mark, reader))
    );
  }

  async #isElsewhere({ id, dn }: Mark, reader: Reader): Promise<boolean> {
    const entry = await reader.read(dn, ID_ATTRIBUTES);
    return !entry || serverId(entry) !== id;
  }

  #forget({ id, dn }: Mark, type: 'removed' | 'renamed'): void {
    this.#audience.tell({ type, before: { name: dn } });
    this.#mirror.delete(id);
    if (type === 'renamed') this.#mirror.noteDeparture(id);
  }

  *#parents(marks: ReadonlyMap<string, Mark>): Generator<LdapName> {
    yield this.#selection.base;
    if (this.#selection.scope !== 'subtree') return;
    let last = '';
    for (const { dn } of marks.values()) {
      // Siblings mostly come together, and text that ends alike after a plain comma has the same parent.
      const rest = dn.includes('\\') ? '' : dn.slice(dn.indexOf(',') + 1);
      if (rest === '' || rest !== last) yield parentOf(dn);
      last = rest;
    }
  }

  async #hasMatchesBelow({ id, dn }: Mark, reader: Reader): Promise<boolean> {
    const found = await reader.find(dn, SCOPE_CODES.subtree, this.#filter, ID_ATTRIBUTES, 2);
    return found.some((entry) => serverId(entry) !== id);
  }

  /** The server knows its own schema best, but can only judge the entry as it is now. */
  async #matches(entry: WireEntry, mark: Mark, reader: Reader): Promise<boolean> {
    const filter: Filter | undefined = this.#selection.filter;
    if (!filter) return true;
    const asItWas = filter.matches(Attributes.deferred(entry), entry.dn);
    const asItIs = (await reader.find(entry.dn, SCOPE_CODES.object, this.#filter, ID_ATTRIBUTES)).length > 0;
    if (asItWas === asItIs) return asItIs;
    const now = await reader.read(entry.dn);
    return now && sameContent(mark, markOf(now, true)) ? asItIs : asItWas;
  }

  /** Everything is read before anything is told, so that a lost connection leaves the picture as it was. */
  async #catchUp(after: Map<string, Mark>, reader: Reader): Promise<void> {
    const mirror = this.#mirror;
    const before = mirror.marks;
    const left = new Set<string>();
    for (const entry of await reader.locate([...before.keys()].filter((id) => !after.has(id)))) {
      const { id, dn } = markOf(entry, false);
      if (!this.inScope(keyOf(dn))) left.add(id);
    }
    const arrived = new Set([...this.#arrived, ...mirror.departed]);
    const steps = reconcile({ before, after, left, arrived });
    const changes = await Promise.all(steps.map((step) => this.#flesh(step, after, reader)));

    const told = new Set(steps.map(({ id }) => id));
    for (const id of after.keys()) {
      if (!before.has(id) && !told.has(id)) mirror.unannounced.add(id);
      mirror.departed.delete(id);
    }
    for (const id of left) mirror.noteDeparture(id);
    this.#arrived.clear();
    mirror.replace(after);
    for (const change of changes) this.#audience.tell(change);
  }

  /** Gives a step its entry. The content may be newer than the scan's, so the mark is made to agree with it. */
  async #flesh({ type, id, before, after }: Step, marks: Map<string, Mark>, reader: Reader): Promise<Change> {
    const old = before === undefined ? undefined : { name: before };
    if (after === undefined) return { type, before: old };
    const wire = await reader.current(id, after);
    if (!wire) return { type, before: old, after: { name: after } };
    marks.set(id, { ...markOf(wire, true), dn: after });
    return { type, before: old, after: { ...(await this.#audience.toEntry(wire)), name: after } };
  }
}
