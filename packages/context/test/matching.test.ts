import { filter, matching } from '@nomen/context';
import { LdapName, Rdn } from '@nomen/names';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

const seeded = { seed: 4517, numRuns: 2000 };
const dnKey = (text) => matching.dnKey(new LdapName(text));

describe('attribute ids', () => {
  test('aliases, OIDs, case and the order of options are spellings of one attribute', () => {
    expect(['CN', 'commonName;lang-de', '2.5.4.3', 'OID.2.5.4.3'].map(matching.typeOf)).toEqual(
      Array(4).fill('cn'),
    );
    expect(matching.typeOf('0.9.2342.19200300.100.1.3')).toBe('mail');
    expect(matching.idOf('Surname;X-b;lang-DE;x-b')).toBe('sn;lang-de;x-b');
    expect(matching.idOf('userCertificate;binary')).toBe('usercertificate');
    expect(['Colour', 'constructor', '__proto__'].map(matching.idOf)).toEqual([
      'colour',
      'constructor',
      '__proto__',
    ]);
  });

  test('a request reaches subtypes, and not the other way round', () => {
    expect(matching.covers('name', 'CN;lang-de')).toBe(true);
    expect(matching.covers('cn', 'name')).toBe(false);
    expect(matching.covers('cn;lang-de', 'cn')).toBe(false);
    expect(matching.subtypesOf('distinguishedName')).toContain('member');
    expect(matching.subtypesOf('Surname;lang-de')).toEqual(['sn']);
  });

  test('answers stay right after more ids than are remembered', () => {
    for (let n = 0; n < 5000; n++) expect(matching.typeOf(`A${n};x`)).toBe(`a${n}`);
    expect(matching.covers('name', 'surname')).toBe(true);
  });

  test.each([
    'objectGUID',
    'objectSid',
    'jpegPhoto',
    'userCertificate;binary',
    'javaSerializedData',
    'x;BINARY',
  ])('%s holds bytes, even when they are UTF-8', (id) => {
    expect(matching.isBinary(id)).toBe(true);
    expect(matching.toValue(id, Uint8Array.of(65))).toEqual(Uint8Array.of(65));
    expect(matching.toValue(id, 'é')).toEqual(Uint8Array.of(0xc3, 0xa9));
  });

  test('other attributes hold text, unless the bytes are not UTF-8', () => {
    expect(matching.toValue('cn', Buffer.from('\ufeffé'))).toBe('\ufeffé');
    expect(matching.toValue('userPassword', Buffer.from('x'))).toBe('x');
    expect(matching.toValue('cn', Uint8Array.of(0xe9))).toEqual(Uint8Array.of(0xe9));
  });
});

describe('keys', () => {
  const id = fc.constantFrom(
    'cn',
    'mail',
    'memberUid',
    'telephoneNumber',
    'postalAddress',
    'userPassword',
    'uidNumber',
    'member',
    'x',
  );
  const text = fc.string({ unit: fc.constantFrom(...'aA 1-$\0\x01éÉ\u0301😀\ue000', 'cn='), maxLength: 3 });
  const value = fc.oneof(text, fc.uint8Array({ maxLength: 2 }));

  // Stores keep these in their indexes: a change here needs a new version of their format.
  test.each([
    ['cn', '  Zoe\u0308  MÜSTER ', 'zoë müster'],
    ['cn', 'Acme™', 'acmetm'],
    ['cn', 'a\0\ud800', 'a\x01\x01\ufffd'],
    ['telephoneNumber', '+1 555-0100', '+15550100'],
    ['createTimestamp', '202403010030+0100', '20240229233000'],
    ['objectClass', '2.5.6.6', 'person'],
    ['objectGUID', Uint8Array.of(0, 1, 255), '\x01\x01\x01\x02ÿ'],
    ['member', 'UID=b+CN=Roe\\, Ann, DC=Example', 'dc=example,cn=roe\\2c ann+uid=b'],
    ['uidNumber', '007', undefined],
    ['createTimestamp', '20230229000000Z', undefined],
    ['member', 'not a name', undefined],
    ['cn', Uint8Array.of(255), undefined],
  ])('%s: %j has a fixed key', (type, given, key) => {
    expect(matching.valueKey(type, given)).toBe(key);
  });

  test('an index on keys finds what the filter finds', () => {
    const property = fc.property(id, value, value, (type, stored, asked) => {
      const key = matching.valueKey(type, stored);
      expect(key ?? '').not.toMatch(/[\0\p{Cs}]/u);
      const entry = { [type]: stored };
      expect(matching.keysMatching(type, asked).includes(key)).toBe(
        filter`(${type}=${asked})`.matches(entry),
      );
      if (asked.length > 0 && filter`(${type}=${asked}*)`.matches(entry)) {
        expect(key.startsWith(matching.prefixKey(type, asked))).toBe(true);
      }
    });
    fc.assert(property, seeded);
  });

  test('a class reaches the keys of its subclasses', () => {
    expect(matching.keysMatching('objectClass', 'Person')).toContain(
      matching.valueKey('objectClass', 'inetOrgPerson'),
    );
    expect(matching.keysMatching('objectClass', 'inetOrgPerson')).toEqual(['inetorgperson']);
  });

  test('compare is a total order that agrees with the keys', () => {
    const property = fc.property(id, value, value, value, (type, a, b, c) => {
      const order = (x, y) => matching.compare(type, x, y);
      expect(order(a, b) + order(b, a)).toBe(0);
      if (order(a, b) <= 0 && order(b, c) <= 0) expect(order(a, c)).toBeLessThanOrEqual(0);
      const key = matching.valueKey(type, a);
      if (key !== undefined) expect(order(a, b) === 0).toBe(key === matching.valueKey(type, b));
    });
    fc.assert(property, seeded);
  });

  test('integers sort by size, with unreadable ones last', () => {
    const sorted = ['-10', '-9', '0', '9', '10', '9007199254740992', '9007199254740993', 'abc'];
    expect(sorted.toReversed().sort((a, b) => matching.compare('uidNumber', a, b))).toEqual(sorted);
  });
});

describe('names', () => {
  test.each([
    ['CN=Sample\\2C  ADA, domainComponent=X', 'cn="sample, ada",dc=x'],
    ['uid=bo+cn=Bo', '2.5.4.3=bo+UID=BO'],
    ['cn=Zoe\u0308', 'cn=ZO\\c3\\8b'],
    ['ou=Ann\\20', 'ou=Ann'],
  ])('%s is %s', (a, b) => {
    expect(dnKey(a)).toBe(dnKey(b));
  });

  test.each([
    ['ou=Straße', 'ou=Strasse'],
    ['memberUid=a', 'memberUid=A'],
    ['cn=a\\+sn=b', 'cn=a+sn=b'],
    ['dc=x\\,cn=a', 'cn=a,dc=x'],
    ['uidNumber=a', 'uidNumber=b'],
    ['cn=#ff', 'cn=\\#ÿ'],
  ])('%s is not %s', (a, b) => {
    expect(dnKey(a)).not.toBe(dnKey(b));
  });

  test("a DN's key is its RDNs' keys, root first", () => {
    expect(dnKey('cn=a\\,b\\00,dc=x').split(',')).toEqual(
      [new Rdn('dc', 'X'), new Rdn('cn', 'a,b\0')].map(matching.rdnKey),
    );
  });

  test('names inside names do not exhaust the stack', () => {
    expect(dnKey(`${'member='.repeat(9000)}A`)).toBe(`${'member='.repeat(9000)}a`);
  });
});
