import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { compare } from '../src/harness/contest.js';
import { report } from '../src/harness/report.js';
import { NOMEN, rate, time } from '../src/harness/row.js';
import { Tally } from '../src/harness/tally.js';

function read(...values) {
  const tally = new Tally(true);
  for (const value of values) tally.add(value);
  return { answer: tally.answer };
}

describe('comparing answers', () => {
  const pair = [{ name: 'a' }, { name: 'b' }];

  it('accepts the same values in another order', () => {
    expect(() => compare({}, pair, [read('Ada', 'Björn'), read('Björn', 'Ada')])).not.toThrow();
  });

  it.each([
    ['one wrong letter', read('Ada', 'Bjorn')],
    ['a missing value', read('Ada')],
    ['a wrong count from one that reads no values', { answer: { count: 3 } }],
  ])('refuses %s', (_, other) => {
    expect(() => compare({}, pair, [read('Ada', 'Björn'), other])).toThrow(/^b answered/);
  });

  it('refuses contestants that agree on nothing at all', () => {
    expect(() => compare({}, pair, [read(), read()])).toThrow(/^a answered/);
  });

  it('holds each contestant to the count that the row expects', () => {
    const row = { expects: { a: 1, b: 2 } };
    expect(() => compare(row, pair, [read('x'), read('y', 'z')])).not.toThrow();
    expect(() => compare(row, pair, [read('x'), read('x')])).toThrow(/^b answered/);
  });
});

describe('a report', () => {
  function missed(target, times) {
    const log = vi.spyOn(console, 'log').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const scores = Object.entries(times).map(([name, ms]) => ({
      name,
      ms,
      range: [ms, ms],
      cpuMs: 1,
      peakMb: 1,
    }));
    return report({ id: 'row', targets: [target] }, scores);
  }

  it('takes a peer at its best', () => {
    expect(missed(rate({ must: 2.5 }, 'slow', 'quick'), { [NOMEN]: 10, slow: 50, quick: 20 })).toEqual([
      'row: rate against slow is 2×',
    ]);
  });

  it('fails on a missed "must", or one that was not measured, but not on a missed aim', () => {
    const target = time({ must: 3, aim: 2 }, 'peer');
    expect(missed(target, { [NOMEN]: 25, peer: 10 })).toEqual([]);
    expect(missed(target, { [NOMEN]: 35, peer: 10 })).toHaveLength(1);
    expect(missed(target, { [NOMEN]: Number.NaN, peer: 10 })).toHaveLength(1);
  });
});
