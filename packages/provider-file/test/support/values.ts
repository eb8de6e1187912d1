import { BinaryRefAddr, Reference, StringRefAddr } from '@nomen/naming';

/** One of every kind of value. fixtures/version-1-path.db holds these, so none may change. */
export const VALUES = {
  null: null,
  boolean: false,
  number: -1.5e300,
  negativeZero: -0,
  string: 'Zoë \u0000 \ud800 "\t\n😀',
  empty: '',
  array: [1, [null, 'two'], {}],
  object: { a: { b: [true] } },
  date: new Date('2024-02-29T12:00:00.123Z'),
  bigint: -(2n ** 80n),
  bytes: Uint8Array.of(0, 255, 128),
  map: new Map([[{ key: 1 }, new Set([1n, new Date(0)])]]),
  set: new Set(['a', 1]),
  buffer: Buffer.from('buffer'),
  oddities: [
    Number.NaN,
    -Infinity,
    undefined,
    new Date(Number.NaN),
    Object.assign(Object.create(null), { a: 1 }),
  ],
  markers: [{ $: 'Date', v: null }, { $: 'Object', v: { $: 'BigInt', v: '1' } }, { base64: 'AA==' }],
  reference: new Reference(
    'Pool',
    [new StringRefAddr('host', 'db'), new BinaryRefAddr('key', Uint8Array.of(1, 2))],
    'poolFactory',
    'nowhere',
  ),
};
