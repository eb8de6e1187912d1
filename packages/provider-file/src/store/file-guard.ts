import { type Stats, statSync } from 'node:fs';
import { ServiceUnavailableException } from '@nomen/exceptions';
import { fileProblem, quote } from '../problems.js';
import type { Database } from './database.js';
import { Damage } from './errors.js';
import { PAGE_SIZE } from './schema.js';

/** What is at a path, if anything. */
export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch (error) {
    throw fileProblem(error, 'read', path);
  }
}

/**
 * Notices what is done to an open store's files behind SQLite's back. SQLite would go on acknowledging
 * writes that nobody can read, and serving entries that nobody else sees.
 */
export class FileGuard {
  readonly #path: string;
  readonly #db: Database;
  readonly #opened: Stats;
  /** The files that SQLite keeps beside the store. */
  readonly #companions: Map<string, Stats> = new Map();
  #leastSize: number = 0;
  #schemaVersion: unknown;

  constructor(path: string, opened: Stats, db: Database) {
    this.#path = path;
    this.#db = db;
    this.#opened = opened;
    for (const file of [`${path}-wal`, `${path}-shm`]) {
      const stats = statOf(file);
      if (stats) this.#companions.set(file, stats);
    }
    this.check();
  }

  /** Throws if this is no longer the store that others see. */
  check(): void {
    const { size } = this.#inPlace(this.#path, this.#opened);
    for (const [file, opened] of this.#companions) this.#inPlace(file, opened);
    if (size === this.#leastSize) return;
    // Only VACUUM has a right to shrink a store, and it counts as a change of the schema.
    const version = this.#db.value('PRAGMA file.schema_version');
    if (size < this.#leastSize && version === this.#schemaVersion)
      throw new Damage('it was cut while it was open');
    this.#schemaVersion = version;
    // The file itself shrinks only some time after a VACUUM.
    this.#leastSize = Math.min(size, (this.#db.value<number>('PRAGMA file.page_count') ?? 0) * PAGE_SIZE);
  }

  #inPlace(file: string, opened: Stats): Stats {
    const now = statOf(file);
    if (now?.ino === opened.ino && now.dev === opened.dev) return now;
    throw new ServiceUnavailableException(
      `The store's file ${quote(file)} was moved, replaced or deleted while it was open. Close all contexts on the store, and open it again.`,
    );
  }
}
