// One table of names and JSON values, with the SQLite that the store uses and the same durability.
import { createRequire } from 'node:module';
import type { DatabaseSync } from '@photostructure/sqlite';
import { pathOf, settingOf } from '../data.js';
import { type Job, scattered, type Work } from '../harness/job.js';

interface Table {
  /** Held, since collecting it would close the statements. */
  readonly db: unknown;
  get(name: string): unknown;
  /** Adds settings, with a commit after every `batch`. */
  add(from: number, count: number, batch: number): void;
}

function open({ at }: Job): Table {
  const builtIn = Number.parseInt(process.versions.node, 10) >= 24;
  const sqlite: { DatabaseSync: typeof DatabaseSync } = createRequire(import.meta.url)(
    builtIn ? 'node:sqlite' : '@photostructure/sqlite',
  );
  const db = new sqlite.DatabaseSync(at);
  db.exec(`
    PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA cache_size = -16000;
    CREATE TABLE IF NOT EXISTS items (name TEXT PRIMARY KEY, value TEXT NOT NULL) WITHOUT ROWID`);
  const select = db.prepare('SELECT value FROM items WHERE name = ?');
  const insert = db.prepare('INSERT INTO items VALUES (?, ?)');
  const [begin, commit] = [db.prepare('BEGIN IMMEDIATE'), db.prepare('COMMIT')];
  return {
    db,
    get: (name) => JSON.parse(select.get(name).value),
    add(from, count, batch): void {
      for (let index = from; index < from + count; ) {
        const end = Math.min(index + batch, from + count);
        begin.run();
        for (; index < end; index++) insert.run(pathOf(index), JSON.stringify(settingOf(index)));
        commit.run();
      }
    },
  };
}

export function lookUp(job: Job): Work {
  const table = open(job);
  const paths = scattered(job, pathOf);
  return (tally) => {
    for (const path of paths) tally.add(table.get(path));
  };
}

export function write(job: Job): Work {
  const table = open(job);
  let from = 0;
  return (tally) => {
    table.add(from, job.count, job.inFlight);
    if (!tally.thorough) tally.count(job.count);
    else for (let step = 0; step < job.count; step++) tally.add(table.get(pathOf(from + step)));
    from += job.count;
  };
}
