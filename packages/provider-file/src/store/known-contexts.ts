import type { Node } from './rows.js';
import type { Tree } from './tree.js';

/** About how many bytes may be carried from one transaction to the next. */
const MOST_KEPT: number = 1024 * 1024;
const BYTES_A_NODE: number = 256;
const BYTES_A_LEVEL: number = 8;

/** A context that a write has passed through, with those below it by key. */
export interface Known {
  readonly node: Node;
  readonly depth: number;
  readonly below: Map<string, Known>;
}

/** The contexts that writes have passed through, so that each commit need not read them again. */
export class KnownContexts {
  readonly #tree: Tree;
  #root: Known | undefined;
  #size: number = 0;
  #version: number | undefined;

  constructor(tree: Tree) {
    this.#tree = tree;
  }

  get root(): Known {
    this.#root ??= { node: this.#tree.root(), depth: 0, below: new Map() };
    return this.#root;
  }

  add(parent: Known, key: string, node: Node): Known {
    const known: Known = { node, depth: parent.depth + 1, below: new Map() };
    parent.below.set(key, known);
    this.#size += BYTES_A_NODE + BYTES_A_LEVEL * known.depth + key.length + (node.attributes?.length ?? 0);
    return known;
  }

  /** Call this under the write lock. SQLite's `data_version` changes with each commit of another connection. */
  refresh(): void {
    const version = this.#tree.db.value<number>('PRAGMA file.data_version');
    if (version !== this.#version || this.#size > MOST_KEPT) this.forget();
    this.#version = version;
  }

  /** Call this when a row is changed or removed, and after a rollback. */
  forget(): void {
    this.#root = undefined;
    this.#size = 0;
  }
}
