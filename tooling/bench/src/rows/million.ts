import { inNode } from '../harness/processes.js';
import { type Contestant, type Row, type Target, time } from '../harness/row.js';
import { nomenExport, nomenImport } from './commands.js';
import { peopleServer, peopleStore } from './fixtures.js';

const SMALL = '100,000 entries';
const LARGE = '1,000,000 entries';
const CALLS = 20_000;

type Make = (name: string, size: number) => Contestant | Promise<Contestant>;

const MEMORY: Target = {
  label: 'peak memory',
  unit: ' MB',
  better: 'lower',
  must: 200,
  figure: (scores) => scores(LARGE).peakMb,
};

function atBothSizes(make: Make): () => Promise<Contestant[]> {
  return async () => [await make(SMALL, 100_000), await make(LARGE, 1_000_000)];
}

/** Work that passes over every entry. `countOf` gives the answer for a size. */
function passRow(id: string, title: string, countOf: (size: number) => number, make: Make): Row {
  return {
    id,
    title,
    // A turn is long enough to even out noise by itself.
    turns: 1,
    expects: { [SMALL]: countOf(100_000), [LARGE]: countOf(1_000_000) },
    targets: [time({ must: 12 }, SMALL, LARGE), MEMORY],
    contestants: atBothSizes(make),
  };
}

/** Calls that each want one entry, and read `values` of it. */
function callRow(id: string, title: string, values: number, make: Make): Row {
  return {
    id,
    title,
    turns: 3,
    expects: { [SMALL]: CALLS * values, [LARGE]: CALLS * values },
    targets: [time({ must: 2 }, SMALL, LARGE)],
    contestants: atBothSizes(make),
  };
}

function onServer(work: 'search' | 'read'): Make {
  return async (name, size) =>
    inNode(name, `nomen-ldap.${work}`, { ...(await peopleServer(size)), count: CALLS, inFlight: 64 });
}

function onStore(work: 'readPeople' | 'findPeople'): Make {
  return async (name, size) =>
    inNode(name, `nomen-store.${work}`, { at: await peopleStore(size), size, count: CALLS });
}

const withAncestors = (size: number): number => size + 2;

/** Nomen against itself, at ten times the size. */
export const MILLION_ROWS: readonly Row[] = [
  passRow('million-search', 'Search a whole server', (size) => size * 2, onServer('search')),
  passRow('million-import', 'Import LDIF into a store', withAncestors, nomenImport),
  passRow('million-export', 'Export a store as LDIF', withAncestors, nomenExport),
  callRow('million-reads', '20,000 reads by name from a server', 2, onServer('read')),
  callRow('million-lookups', '20,000 reads by name from a store', 1, onStore('readPeople')),
  callRow('million-indexed', '20,000 indexed searches in a store', 1, onStore('findPeople')),
];
