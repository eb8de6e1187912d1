import type { Name } from '@nomen/names';
import type { Selection } from '@nomen/spi';
import { Damage } from './errors.js';
import type { Node } from './rows.js';
import { findIds, queriesFor } from './terms.js';
import { nodeOf, type Tree } from './tree.js';
import { type Cursor, pageSizeAfter, Walk } from './walk.js';

type Scope = 'onelevel' | 'subtree';

/** How many ids to take from the index at a time. A prefix costs the same for any number, so it grows fast. */
const ID_LIMITS: readonly number[] = [1024, 16_384];
const MAX_IDS = 262_144;
/** A name has at most 64 KiB, so a longer chain of parents is a loop. */
const MAX_DEPTH = 65_536;

const COUNT: Readonly<Record<Scope, string>> = {
  onelevel: 'SELECT count(*) FROM (SELECT 1 FROM entries WHERE parent = ? LIMIT CAST(? AS INTEGER))',
  subtree: `
    WITH RECURSIVE below (id) AS (
      SELECT CAST(? AS INTEGER) UNION ALL
      SELECT entries.id FROM below JOIN entries ON entries.parent = below.id LIMIT CAST(? AS INTEGER))
    SELECT count(*) FROM below`,
};

/** The entries in a scope that the index finds, oldest first. */
class IndexScan implements Cursor {
  readonly #tree: Tree;
  readonly #base: Node;
  readonly #scope: Scope;
  readonly #queries: readonly string[];
  readonly #lastId: number;
  #ids: number[] = [];
  #at: number = 0;
  #more: boolean = true;
  #pageSize: number = pageSizeAfter([]);

  constructor(tree: Tree, base: Node, scope: Scope, queries: readonly string[]) {
    this.#tree = tree;
    this.#base = base;
    this.#scope = scope;
    this.#queries = queries;
    this.#lastId = tree.lastId();
  }

  get done(): boolean {
    return !this.#more && this.#at >= this.#ids.length;
  }

  /** Whether the index finds fewer entries than the scope has, as far as a quick look can tell. */
  beatsWalking(): boolean {
    for (const limit of ID_LIMITS) {
      this.#fetch(0, limit);
      if (!this.#more) break;
      if ((this.#tree.db.value<number>(COUNT[this.#scope], this.#base.id, limit) ?? 0) < limit) return false;
    }
    return true;
  }

  next(): Node[] {
    if (this.#more && this.#at >= this.#ids.length) this.#fetch(this.#ids.at(-1) ?? 0, MAX_IDS);
    const names = new Map<number, Name | undefined>([[this.#base.id, this.#base.name]]);
    const ids = this.#ids.slice(this.#at, this.#at + this.#pageSize);
    const page: Node[] = [];
    for (const id of ids) {
      const row = id === this.#base.id ? undefined : this.#tree.row(id);
      const parent = row && (this.#scope === 'subtree' ? this.#nameOf(row[5], names) : names.get(row[5]));
      if (parent) page.push(nodeOf(parent, row));
    }
    this.#at += ids.length;
    this.#pageSize = page.length > 0 ? pageSizeAfter(page) : Math.max(this.#pageSize, 128);
    return page;
  }

  #fetch(after: number, limit: number): void {
    this.#ids = findIds(this.#tree.db, this.#queries, after, limit).filter((id) => id <= this.#lastId);
    this.#at = 0;
    this.#more = this.#ids.length === limit;
  }

  /** The name of an entry, or `undefined` if it is not in the base's subtree. */
  #nameOf(id: number, names: Map<number, Name | undefined>): Name | undefined {
    const chain = [];
    let at = id;
    for (let row = names.has(at) ? undefined : this.#tree.row(at); row; ) {
      if (chain.push(row) > MAX_DEPTH) throw new Damage('an entry is its own ancestor');
      at = row[5];
      row = names.has(at) ? undefined : this.#tree.row(at);
    }
    let name = names.get(at);
    for (const row of chain.reverse()) {
      name &&= nodeOf(name, row).name;
      names.set(row[0], name);
    }
    return name;
  }
}

/** A cursor over the entries below `base` that may match. It runs inside a transaction. */
export function candidates(tree: Tree, base: Node, scope: Scope, filter: Selection['filter']): Cursor {
  const queries = filter && queriesFor(filter.node);
  const scan = queries && new IndexScan(tree, base, scope, queries);
  return scan?.beatsWalking() ? scan : new Walk(tree, base, scope);
}
