import type { Node, Parent } from './rows.js';
import type { Tree } from './tree.js';

/**
 * Entries, a page at a time. It holds no statement open between pages, so the caller may write meanwhile,
 * and it leaves out entries that are newer than itself, so that such a caller comes to an end.
 */
export interface Cursor {
  readonly done: boolean;
  /** Runs inside a transaction. A page may be empty. */
  next(): Node[];
}

const FIRST_PAGE: number = 16;
const MAX_PAGE: number = 512;
const PAGE_CHARACTERS: number = 1 << 20;

/** How many entries to read next, going by the size of the last ones. */
export function pageSizeAfter(page: readonly Node[]): number {
  if (page.length === 0) return FIRST_PAGE;
  let size = 0;
  for (const { object, attributes } of page) size += (object?.length ?? 0) + (attributes?.length ?? 0) + 1;
  return Math.min(MAX_PAGE, Math.ceil((PAGE_CHARACTERS * page.length) / size));
}

/** An entry's children or all its descendants, each after its parent. */
export class Walk implements Cursor {
  readonly #tree: Tree;
  readonly #deep: boolean;
  readonly #lastId: number;
  readonly #unfinished: { readonly parent: Parent; after: number }[];
  #pageSize: number = FIRST_PAGE;

  constructor(tree: Tree, base: Parent, scope: 'onelevel' | 'subtree', lastId: number = tree.lastId()) {
    this.#tree = tree;
    this.#deep = scope === 'subtree';
    this.#lastId = lastId;
    this.#unfinished = [{ parent: base, after: 0 }];
  }

  get done(): boolean {
    return this.#unfinished.length === 0;
  }

  next(): Node[] {
    const page: Node[] = [];
    for (let at = this.#unfinished.at(-1); at && page.length < this.#pageSize; at = this.#unfinished.at(-1)) {
      const limit = this.#pageSize - page.length;
      const children = this.#tree.children(at.parent, at.after, this.#lastId, limit);
      if (children.length < limit) this.#unfinished.pop();
      at.after = children.at(-1)?.id ?? at.after;
      page.push(...children);
      if (!this.#deep) continue;
      for (const parent of children.reverse())
        if (parent.isParent) this.#unfinished.push({ parent, after: 0 });
    }
    this.#pageSize = pageSizeAfter(page);
    return page;
  }
}

/** All below an entry, each after its parent, within one transaction. */
export function* descendants(tree: Tree, base: Parent): Generator<Node> {
  const walk = new Walk(tree, base, 'subtree', Number.MAX_SAFE_INTEGER);
  while (!walk.done) yield* walk.next();
}
