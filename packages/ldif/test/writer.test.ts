import { InvalidAttributeIdentifierException, InvalidNameException } from '@nomen/exceptions';
import { formatLdif, parseLdif, readLdif, writeLdif } from '@nomen/ldif';
import { Rdn } from '@nomen/names';
import { available, startOpenLdap } from '@nomen/test-servers';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contents, fixture, read } from './helpers.js';

test.each([':a', ' a', '<a', 'a ', 'a\nb: c', 'é', '\x1b[2J'])('%j is written as base64', (value) => {
  expect(formatLdif({ name: 'cn=a', attributes: { sn: value } })).toBe(
    `dn: cn=a\nsn:: ${Buffer.from(value).toString('base64')}\n\n`,
  );
});

test('the version line and the width are the caller’s choice', () => {
  const record = { name: 'cn=a', attributes: { sn: '0123456789', l: '' } };
  expect(formatLdif(record, { version: true, width: 8 })).toBe(
    'version: 1\n\ndn: cn=a\nsn: 0123\n 456789\nl:\n\n',
  );
  expect(() => formatLdif(record, { width: 1 })).toThrow(RangeError);
});

test('what LDIF cannot hold is refused', () => {
  for (const id of ['a\nb', 'a: b', 'dn', '#a']) {
    expect(() => formatLdif({ name: 'cn=a', attributes: { [id]: 'x' } })).toThrow(
      InvalidAttributeIdentifierException,
    );
  }
  expect(() => formatLdif({ name: 'nonsense', type: 'delete' })).toThrow(InvalidNameException);
  expect(() => formatLdif({ name: 'cn=a', attributes: { sn: '\ud800' } })).toThrow(/surrogate/);
});

test('an attribute named like a keyword cannot turn an entry into a deletion', () => {
  expect(
    read(formatLdif({ name: 'cn=a', attributes: { changeType: 'delete' } }), { onWarning() {} }),
  ).toEqual([{ type: 'add', name: 'cn=a', attributes: { changeType: ['delete'] } }]);
});

test('any record reads back as it was written, at any width', () => {
  const text = fc.oneof(
    fc.string(),
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom(' ', 'a') }),
  );
  const rdn = fc
    .string({ unit: 'grapheme', minLength: 1 })
    .map((value) => new Rdn('cn', `x${value}`).toString());
  const values = fc.uniqueArray(text, { minLength: 1, maxLength: 3 });
  const control = fc.record({ oid: fc.constant('1.2.3'), critical: fc.boolean(), value: fc.uint8Array() });
  const attributes = fc.record({
    'sn;lang-de': values,
    jpegPhoto: fc.tuple(fc.uint8Array({ maxLength: 200 })),
  });
  const step = fc.record({ op: fc.constantFrom('add', 'replace', 'remove'), id: fc.constant('l'), values });
  const record = fc.oneof(
    fc.record({ type: fc.constantFrom('entry', 'add'), name: rdn, attributes }),
    fc.record({ type: fc.constant('delete'), name: rdn, controls: fc.tuple(control) }),
    fc.record({ type: fc.constant('modify'), name: rdn, modifications: fc.array(step, { maxLength: 3 }) }),
    fc.record({
      type: fc.constant('rename'),
      name: rdn,
      newRdn: rdn,
      deleteOldRdn: fc.boolean(),
      newSuperior: rdn,
    }),
  );
  fc.assert(
    fc.property(fc.array(record, { maxLength: 4 }), fc.integer({ min: 2, max: 80 }), (records, width) => {
      const ldif = formatLdif(records, { width });
      expect(ldif).toMatch(/^[\n -~]*$/);
      expect(read(ldif)).toEqual(records);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('many records stream out and back in', async () => {
  const records = Array.from({ length: 5000 }, (_, n) => ({ name: `cn=${n}`, attributes: { cn: `${n}` } }));
  const back = await readLdif(writeLdif(records)).toArray();
  expect(back.map((record) => record.name.toString())).toEqual(records.map((record) => record.name));
});

test.skipIf(!(await available('slapd')))(
  'slapadd and ldapmodify take what is written, and what slapcat writes is read',
  async () => {
    const company = parseLdif(fixture('company.ldif'));
    await using server = await startOpenLdap({ ldif: formatLdif(company) });
    const name = 'ou=Groups,dc=example,dc=test';
    await server.modify(
      formatLdif({ type: 'modify', name, modifications: [{ op: 'add', id: 'l', values: ' é' }] }),
    );
    const dumped = parseLdif(await server.dump());
    expect(contents(dumped)).toMatchObject(contents(company));
    expect(
      dumped.flatMap((record) => (record.type === 'entry' ? record.attributes.values('l') : [])),
    ).toEqual([' é']);
  },
);
