import { SUFFIX } from '../data.js';
import { inNode } from '../harness/processes.js';
import type { Contestant, Row, Scores, Target } from '../harness/row.js';
import { ACCEPTED, REFUSED } from '../harness/tally.js';
import { fileOf, SUFFIX_LDIF, startServer } from './fixtures.js';

const KIB = 1024;
const MIB: number = KIB * KIB;
const NAMES = ['a smaller input', 'just below', 'past the limit'] as const;
const [SMALLER, BELOW, PAST] = NAMES;

interface Limit {
  readonly id: string;
  readonly title: string;
  /** An export of contestants/limits.ts. */
  readonly work: string;
  /** A small part of the limit, just below it, and past it. */
  readonly sizes: readonly [number, number, number];
  /** How often a turn repeats the work, so that it can be timed. */
  readonly count: number;
  /** The file or server that holds an input. */
  readonly place?: (size: number) => Promise<string>;
}

const REFUSAL: Target = {
  label: 'time to refuse',
  unit: ' ms',
  better: 'lower',
  must: 500,
  figure: (scores) => scores(PAST).ms,
};

/** Time grows as the size to this power: 1 is linear, and 2 quadratic. Caches and the collector add a little. */
function growth([smaller, below]: Limit['sizes']): Target {
  const figure = (scores: Scores): number =>
    Math.log(scores(BELOW).ms / scores(SMALLER).ms) / Math.log(below / smaller);
  return { label: 'exponent of growth', unit: '', better: 'lower', must: 1.5, figure };
}

function bytes(limit: number, margin: number): Limit['sizes'] {
  return [limit / 16, limit - margin, limit + margin];
}

function unit(name: string, more: string = ''): string {
  return `dn: ou=${name},${SUFFIX}\nobjectClass: organizationalUnit\nou: ${name}\n${more}\n`;
}

function largeEntry(size: number): string {
  return unit(String(size), `description: ${'x'.repeat(size)}\n`);
}

async function serverWithLargeEntry(size: number): Promise<string> {
  return (await startServer({ ldifFile: await fileOf('large.ldif', [SUFFIX_LDIF, largeEntry(size)]) })).url;
}

/** Each `ou=hopN` refers to the one before it, on the same server. */
async function serverWithReferrals(hops: number): Promise<string> {
  const server = await startServer({ ldif: SUFFIX_LDIF + unit('hop0') });
  const referral = (_: unknown, to: number): string =>
    `dn: ou=hop${to + 1},${SUFFIX}\nobjectClass: referral\nobjectClass: extensibleObject\n` +
    `ou: hop${to + 1}\nref: ${server.url}/ou=hop${to},${SUFFIX}\n`;
  await server.modify(Array.from({ length: hops }, referral).join('\n'), '-M');
  return server.url;
}

const NAME_SIZES = bytes(64 * KIB, 16);
const MESSAGE_SIZES = bytes(64 * MIB, KIB);

const LIMITS: readonly Limit[] = [
  { id: 'dn', title: 'Parse and write a DN of 64 KiB', work: 'dn', sizes: NAME_SIZES, count: 50 },
  { id: 'path', title: 'Parse and write a path of 64 KiB', work: 'path', sizes: NAME_SIZES, count: 50 },
  {
    id: 'binding',
    title: 'Bind and look up a path of 64 KiB in memory',
    work: 'binding',
    sizes: NAME_SIZES,
    count: 5,
  },
  {
    id: 'filter-size',
    title: 'Parse, match and write a filter of 4 MiB',
    work: 'wideFilter',
    sizes: bytes(4 * MIB, 64),
    count: 1,
  },
  {
    id: 'filter-depth',
    title: 'Parse, match and write a filter of 256 levels',
    work: 'deepFilter',
    sizes: [16, 256, 257],
    count: 1000,
  },
  {
    id: 'message',
    title: 'Read an LDAP message of 64 MiB',
    work: 'message',
    sizes: MESSAGE_SIZES,
    count: 1,
    place: serverWithLargeEntry,
  },
  {
    id: 'record',
    title: 'Read an LDIF record of 64 MiB',
    work: 'record',
    sizes: MESSAGE_SIZES,
    count: 1,
    place: (size) => fileOf('large.ldif', [largeEntry(size)]),
  },
  { id: 'links', title: 'Follow 32 links', work: 'links', sizes: [4, 32, 33], count: 100 },
  { id: 'junctions', title: 'Cross 32 junctions', work: 'junctions', sizes: [4, 32, 33], count: 50 },
  {
    id: 'referrals',
    title: 'Follow 10 referrals',
    work: 'referrals',
    sizes: [2, 10, 11],
    count: 50,
    place: serverWithReferrals,
  },
  {
    id: 'events',
    title: 'Fall 100,000 events behind, and catch up',
    work: 'events',
    sizes: [10_000, 100_000, 100_001],
    count: 1,
  },
];

function rowOf({ id, title, work, sizes, count, place }: Limit): Row {
  return {
    id: `limit-${id}`,
    title: count === 1 ? title : `${title}, ${count} times`,
    turns: 5,
    expects: { [SMALLER]: ACCEPTED, [BELOW]: ACCEPTED, [PAST]: REFUSED },
    targets: [growth(sizes), REFUSAL],
    async contestants(): Promise<Contestant[]> {
      const places: string[] = [];
      for (const size of sizes) places.push((await place?.(size)) ?? '');
      return NAMES.map((name, index) =>
        inNode(name, `limits.${work}`, { at: places[index], size: sizes[index], count }),
      );
    },
  };
}

/** Input just below each limit takes linear time, and input past it is refused quickly. */
export const LIMIT_ROWS: readonly Row[] = LIMITS.map(rowOf);
