import { ConfigurationException } from '@nomen/exceptions';
import { realPathOf } from '../location.js';
import { quote } from '../problems.js';
import { createStore } from './create.js';
import { Editor } from './editor.js';
import { OpenStore, statOf } from './open-store.js';
import type { Syntax } from './schema.js';
import type { Tree } from './tree.js';

const CHANGE_LOG_SIZE = 16 * 1024 * 1024;

/** Which store to use, and how. */
export interface StoreSettings {
  readonly path: string;
  /** What the URL asks for. A store that exists knows its own. */
  readonly syntax: Syntax | undefined;
  readonly changeLogSize: number | undefined;
}

/** The store at a path. It is opened once it exists, and is created by the first write. */
export class Store {
  readonly path: string;
  readonly #changeLogSize: number;
  #syntax: Syntax | undefined;
  #open: OpenStore | undefined;

  constructor({ path, syntax, changeLogSize = CHANGE_LOG_SIZE }: StoreSettings) {
    this.path = realPathOf(path);
    this.#syntax = syntax;
    this.#changeLogSize = changeLogSize;
  }

  /** It is settled by the first attempt to open the store that gets an answer. */
  get syntax(): Syntax {
    return this.#syntax ?? 'path';
  }

  get exists(): boolean {
    return this.#open !== undefined || statOf(this.path) !== undefined;
  }

  /** The entries, or `undefined` while there is no store. */
  tree(): Tree | undefined {
    return this.#connect()?.tree;
  }

  /** Like `tree`, and also makes sure that the file is still the one at the path. */
  checkedTree(): Tree | undefined {
    const open = this.#connect();
    open?.checkInPlace();
    return open?.tree;
  }

  /** Runs `edits` in a transaction, and returns once it is on disk. */
  commit(edits: (editor: Editor) => void): void {
    let open = this.#connect();
    while (!open) {
      createStore(this.path, this.syntax);
      open = this.#connect();
    }
    const { tree, rules } = open;
    open.checkInPlace();
    try {
      tree.db.writing(() => {
        open.checkUnconverted();
        const editor = new Editor(tree, rules, this.#changeLogSize);
        edits(editor);
        editor.finish();
      });
    } catch (error) {
      rules.forget();
      throw error;
    }
  }

  close(): void {
    this.#open?.tree.db.close();
    this.#open = undefined;
  }

  #connect(): OpenStore | undefined {
    if (this.#open && !this.#open.outdated) return this.#open;
    this.close();
    const stats = statOf(this.path);
    const open = stats && new OpenStore(this.path, stats);
    this.#syntax ??= open?.tree.syntax ?? 'path';
    if (open && open.tree.syntax !== this.#syntax) {
      open.tree.db.close();
      throw new ConfigurationException(
        `The store ${quote(this.path)} has ${open.tree.syntax} syntax, not ${this.#syntax}. Open it with ?syntax=${open.tree.syntax}, or choose another file.`,
      );
    }
    this.#open = open;
    return open;
  }
}
