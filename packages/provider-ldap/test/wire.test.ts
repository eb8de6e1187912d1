import { Filter, filter } from '@nomen/context';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { BerError, BerReader } from '../src/wire/ber-reader.js';
import { BerWriter } from '../src/wire/ber-writer.js';
import { writeFilter } from '../src/wire/filter.js';
import { Framer } from '../src/wire/framing.js';
import { writeRequest } from '../src/wire/requests.js';
import { readMessage } from '../src/wire/responses.js';
import { cookieControl, entryMessage, resultMessage } from './scripted-server.js';

const seed = 4511;
const text = fc.string({ unit: 'grapheme', maxLength: 150 });
const attributes = fc.dictionary(fc.stringMatching(/^x[a-z]{1,8}$/), fc.uniqueArray(text, { maxLength: 3 }), {
  maxKeys: 4,
});

function decode(chunks, limit = 1 << 20) {
  const seen = [];
  const sink = {
    entry: (id, entry) => seen.push({ id, dn: entry.dn, attributes: Object.fromEntries(entry.all()) }),
    reference: (id, urls) => seen.push({ id, urls }),
    intermediate: (id, message) => seen.push({ id, ...message }),
    response: (id, response) => seen.push({ id, ...response }),
  };
  const framer = new Framer(limit, (...frame) => readMessage(...frame, sink));
  for (const chunk of chunks) framer.push(chunk);
  return seen;
}

function filterBytes(parsed) {
  const writer = new BerWriter();
  writeFilter(writer, parsed.node);
  return writer.take();
}

const STREAM = Buffer.concat([
  entryMessage(2, 'cn=Zoë,dc=test', { cn: ['Zoë'], description: ['x'.repeat(300), ''], empty: [] }),
  Buffer.from('300f020102730a04086c6461703a2f2f68', 'hex'),
  Buffer.from('300c0201027907800131810201ff', 'hex'),
  // Active Directory writes every length in four bytes.
  Buffer.from('30840000001002010365840000000' + '70a010004000400', 'hex'),
  resultMessage(70_000, 0x65, { code: 4, diagnostic: 'enough', controls: [cookieControl('more')] }),
]);

describe('BER', () => {
  it('reads back whatever it writes', () => {
    const bytes = fc.uint8Array({ maxLength: 400 });
    const rows = fc.array(fc.tuple(fc.integer(), text, bytes, fc.boolean()), { maxLength: 20 });
    const property = fc.property(rows, (given) => {
      const writer = new BerWriter(16).begin();
      for (const [n, s, b, flag] of given) writer.begin().integer(n).string(s).string(b).boolean(flag).end();
      const read = [];
      for (const list = new BerReader(writer.end().take()).sequence(); list.peek() !== -1; ) {
        const row = list.sequence();
        read.push([row.integer(), row.string(), row.bytes(), row.boolean()]);
      }
      expect(read).toEqual(given);
    });
    fc.assert(property, { seed });
  });

  it.each([
    [127, '047f'],
    [128, '048180'],
    [255, '0481ff'],
    [256, '04820100'],
    [65_536, '0483010000'],
  ])('writes a length of %d in the fewest bytes', (length, header) => {
    const written = new BerWriter().string(new Uint8Array(length)).take();
    expect(written.subarray(0, written.length - length).toString('hex')).toBe(header);
  });

  it('leaves bytes alone once it has handed them over', () => {
    const writer = new BerWriter(32);
    const taken = Array.from({ length: 50 }, (_, n) => writer.string(`value ${n}`).take());
    expect(taken.map((bytes) => new BerReader(bytes).string())).toEqual(taken.map((_, n) => `value ${n}`));
  });

  it('writes a simple bind as RFC 4511 lays it out', () => {
    const writer = new BerWriter();
    writeRequest(writer, 1, { op: 'bind', dn: 'o=a', password: 'p' });
    expect(writer.take().toString('hex')).toBe('3010020101600b02010304036f3d61800170');
  });
});

describe('replies', () => {
  it('are the same wherever the stream is split', () => {
    const whole = decode([STREAM]);
    expect(whole.map(({ id }) => id)).toEqual([2, 2, 2, 3, 70_000]);
    expect(whole[1].urls).toEqual(['ldap://h']);
    expect(whole[2]).toMatchObject({ oid: '1', value: Uint8Array.of(1, 255) });
    for (let at = 1; at < STREAM.length; at++) {
      expect(decode([STREAM.subarray(0, at), STREAM.subarray(at)])).toEqual(whole);
    }
    expect(decode([...STREAM].map((byte) => Buffer.of(byte)))).toEqual(whole);
  });

  it('give back any entry, in chunks of any size', () => {
    const entries = fc.array(fc.record({ id: fc.nat(), dn: text, attributes }), { maxLength: 5 });
    const property = fc.property(entries, fc.integer({ min: 1, max: 200 }), (given, size) => {
      const bytes = Buffer.concat(given.map(({ id, dn, attributes }) => entryMessage(id, dn, attributes)));
      const chunks = Array.from({ length: Math.ceil(bytes.length / size) }, (_, n) =>
        bytes.subarray(n * size, (n + 1) * size),
      );
      expect(decode(chunks)).toEqual(given);
    });
    fc.assert(property, { seed });
  });

  it('are either refused at once or fully readable later, whichever bytes are changed', () => {
    const mutations = fc.array(fc.tuple(fc.nat(STREAM.length - 1), fc.nat(255)), {
      minLength: 1,
      maxLength: 4,
    });
    let refused = 0;
    const property = fc.property(mutations, (changes) => {
      const bytes = Buffer.from(STREAM);
      for (const [at, byte] of changes) bytes[at] = byte;
      const entries = [];
      const ignore = () => {};
      const sink = {
        entry: (_, entry) => entries.push(entry),
        reference: ignore,
        intermediate: ignore,
        response: ignore,
      };
      try {
        new Framer(1 << 20, (...frame) => readMessage(...frame, sink)).push(bytes);
      } catch (error) {
        expect(error).toBeInstanceOf(BerError);
        refused++;
      }
      for (const entry of entries) for (const [id] of entry.all()) entry.values(id);
    });
    fc.assert(property, { seed, numRuns: 3000 });
    expect(refused).toBeGreaterThan(300);
  });

  it('are refused from their header alone when they are too large', () => {
    expect(() => decode([Buffer.from('3084ffffffff', 'hex')])).toThrow(/ldap\.maxMessageSize/);
  });

  it('keep bytes that are not UTF-8, and text that holds a replacement character or a BOM', () => {
    const values = [Uint8Array.of(0xff, 0x41), '\ufffd', '\ufeffa'];
    expect(decode([entryMessage(1, '', { x: values })])[0].attributes.x).toEqual(values);
  });
});

describe('filters', () => {
  it('send the same UTF-8 for raw and for escaped text', () => {
    const raw = filterBytes(Filter.parse('(sn=Muñoz)'));
    expect(raw).toEqual(filterBytes(Filter.parse('(sn=Mu\\c3\\b1oz)')));
    expect(raw.includes('Muñoz')).toBe(true);
  });

  it('send one byte for one escape', () => {
    expect(filterBytes(Filter.parse('(objectGUID=\\90\\ff\\01)')).toString('hex')).toMatch(/040390ff01$/);
  });

  it('send a DN with its one backslash', () => {
    const dn = 'cn=Roe\\, Ann,dc=example';
    expect(filterBytes(filter`(member=${dn})`).toString('latin1').endsWith(dn)).toBe(true);
  });
});
