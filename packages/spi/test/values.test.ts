import { BinaryRefAddr, decodeValue, encodeValue, LinkRef, Reference, StringRefAddr } from '@nomen/naming';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

describe('the value encoding', () => {
  const key = fc.oneof(fc.constantFrom('$', 'v', '__proto__', 'toJSON'), fc.string());
  const leaves = [
    fc.double(),
    fc.string({ unit: 'binary' }),
    fc.constantFrom('Date', '$', '"$"', '\ud800', null, undefined, true),
    fc.bigInt(),
    fc.date(),
    fc.uint8Array(),
  ];
  const anyValue = fc.anything({
    key,
    values: leaves,
    withMap: true,
    withSet: true,
    withNullPrototype: true,
    maxDepth: 3,
  });

  it('reads back every value exactly', () => {
    fc.assert(
      fc.property(anyValue, (value) => {
        const text = encodeValue(value);
        expect(decodeValue(text)).toStrictEqual(value);
        expect(encodeValue(decodeValue(text))).toBe(text);
      }),
      { seed: 1, numRuns: 500 },
    );
  });

  it('keeps references whole, and links as links', () => {
    const reference = new Reference(
      'C',
      [new StringRefAddr('a', null), new BinaryRefAddr('b', Uint8Array.of(0, 255))],
      'f',
      'where',
    );
    const [copy, link] = decodeValue(encodeValue([reference, new LinkRef('./x')]));
    expect(copy.toJSON()).toEqual(reference.toJSON());
    expect(link.getLinkName()).toBe('./x');
    expect(decodeValue(encodeValue({ getReference: () => reference })).equals(reference)).toBe(true);
  });

  it('has a fixed text form', () => {
    expect(encodeValue({ at: new Date(0), n: 1n, odd: { $: 1 } })).toBe(
      '{"at":{"$":"Date","v":"1970-01-01T00:00:00.000Z"},"n":{"$":"BigInt","v":"1"},"odd":{"$":"Object","v":{"$":1}}}',
    );
  });

  const cycle = { list: [] };
  cycle.list.push(cycle);
  it.each([
    [{ pool: new (class Pool {})() }, /a Pool \(at "pool"\)/],
    [new (class Counts extends Map {})(), /a Counts/],
    [[() => 1], /a function/],
    [new Int16Array(1), /Int16Array/],
    [cycle, /contains itself/],
    [new Array(3), /holes/],
    [{ [Symbol('s')]: 1 }, /symbol keys/],
  ])('refuses what it would flatten, case %#', (value, message) => {
    expect(() => encodeValue(value)).toThrow(message);
    expect(() => encodeValue(value)).toThrow(/state factory/);
  });

  it.each(['{"password":hunter2}', '{"$":"Later","v":"hunter2"}', '{"$":"Reference","v":{}}'])(
    'refuses the text %s without quoting it',
    (text) => {
      expect(() => decodeValue(text)).toThrow(/^A stored value is damaged(?!.*hunter2)/);
    },
  );
});
