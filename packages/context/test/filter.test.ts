import { inspect } from 'node:util';
import { Filter, filter } from '@nomen/context';
import { InvalidSearchFilterException } from '@nomen/exceptions';
import { Attributes, CompositeName, LdapName, Rdn } from '@nomen/names';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';

const seeded = { seed: 4515, numRuns: 300 };
const hostile = fc.oneof(
  fc.string({ unit: fc.constantFrom(...'()*\\&|!=:~<>?2a \0é😀\ufeff'), minLength: 1 }),
  fc.string({ unit: 'binary', minLength: 1 }),
  fc.uint8Array({ minLength: 1 }),
);
const hex = (value) => Buffer.from(value).toString('hex');

describe('parsing and printing', () => {
  test.each([
    ['(cn=Ada)', { type: 'equal', attribute: 'cn', value: 'Ada' }],
    ['(cn=)', { type: 'equal', attribute: 'cn', value: '' }],
    ['(title;lang-de=*)', { type: 'present', attribute: 'title;lang-de' }],
    ['(2.5.4.3~=a=b)', { type: 'approximate', attribute: '2.5.4.3', value: 'a=b' }],
    ['(n>=1)', { type: 'greaterOrEqual', attribute: 'n', value: '1' }],
    ['(first_name<= b )', { type: 'lessOrEqual', attribute: 'first_name', value: ' b ' }],
    ['(cn=a*b*\\2a*d)', { type: 'substrings', attribute: 'cn', initial: 'a', any: ['b', '*'], final: 'd' }],
    ['(cn=*b*)', { type: 'substrings', attribute: 'cn', any: ['b'] }],
    ['(ou:dn:=x)', { type: 'extensible', attribute: 'ou', dnAttributes: true, value: 'x' }],
    ['(:dnMatch:=x)', { type: 'extensible', rule: 'dnMatch', dnAttributes: false, value: 'x' }],
    [
      '(objectGUID=\\90\\ff\\01)',
      { type: 'equal', attribute: 'objectGUID', value: Uint8Array.of(0x90, 0xff, 1) },
    ],
    ['(!(|))', { type: 'not', filter: { type: 'or', filters: [] } }],
  ])('%s becomes a tree and prints the same', (text, node) => {
    expect(Filter.parse(text).node).toStrictEqual(node);
    expect(String(Filter.parse(text))).toBe(text);
  });

  test.each([
    ['uid=ada', '(uid=ada)'],
    ['&(a=1)(b=2)', '(&(a=1)(b=2))'],
    ['\n (& (a=1)\n\t( b=2) )\r\n', '(&(a=1)(b=2))'],
    ['(sn=Mu\\C3\\b1oz)', '(sn=Muñoz)'],
    ['(cn=\\(a\\*\\\\\\))', '(cn=\\28a\\2a\\5c\\29)'],
    ['(cn=a**b)', '(cn=a*b)'],
    ['(cn:DN:2.5.13.5:=a)', '(cn:dn:2.5.13.5:=a)'],
    ['(cn=a\n\x1b[0m\x9b)', '(cn=a\\0a\\1b[0m\\c2\\9b)'],
    ['(cn=é\\ff)', '(cn=\\c3\\a9\\ff)'],
  ])('%j is read as %s', (text, printed) => {
    expect(String(Filter.parse(text))).toBe(printed);
  });

  test.each([
    ['', /position 0: it is empty/],
    ['()', /position 1: expected the name of an attribute/],
    ['((cn=a))', /position 1: expected the name/],
    ['(cn=a', /position 5: a "\)" is missing, to close the "\(" at position 0/],
    ['(cn=a))', /position 6: .*closes nothing/],
    ['(cn=a)x', /position 6: there is text after/],
    ['(a=1)(b=2)', /found 2. Combine them/],
    ['(!(a=1)(b=2))', /found 2/],
    ['(!cn=a)', /found 0. Put it in parentheses/],
    ['(&cn=a)', /position 2: .*needs parentheses/],
    ['(ou=Ops (East))', /position 8: .*\\28/],
    ['(member=cn=Roe\\, Ann)', /position 14: .*\\5c/],
    ['(cn=a\\2)', /position 5: .*two hex digits/],
    ['(cn=a\0)', /\\00/],
    ['(cn = a)', /position 3: expected "="/],
    ['(age>5)', /position 4: expected "=", ">="/],
    ['(cn>=a*)', /position 6: .*\\2a/],
    ['(cn;=a)', /not the name of an attribute/],
    ['(:dn:=a)', /needs an attribute or a matching rule/],
    ['(cn::=a)', /matching rule/],
    ['(cn:rule=a)', /expected ":="/],
    ['(cn=\ud83d)', /surrogate/],
  ])('%j is refused with the reason', (text, message) => {
    expect(() => Filter.parse(text)).toThrow(InvalidSearchFilterException);
    expect(() => Filter.parse(text)).toThrow(message);
  });

  test('any text is either refused or prints as a filter that reads back the same', () => {
    const token = fc.constantFrom(
      ...'()()&|!=*:\\ aé',
      '(a=',
      '(a:',
      'dn',
      ':=',
      '>=',
      '\\ff',
      '\\c3',
      '\\a9',
      '(b=c)',
    );
    let accepted = 0;
    const property = fc.property(fc.string({ unit: token, maxLength: 7 }), (text) => {
      let parsed: Filter;
      try {
        parsed = Filter.parse(text);
      } catch (error) {
        expect(error).toBeInstanceOf(InvalidSearchFilterException);
        return;
      }
      accepted++;
      expect(Filter.parse(String(parsed)).node).toStrictEqual(parsed.node);
    });
    fc.assert(property, { ...seeded, numRuns: 5000 });
    expect(accepted).toBeGreaterThan(50);
  });

  test('a filter cannot be changed, through its tree or through bytes that were put in', () => {
    const bytes = Uint8Array.of(255);
    const built = filter`(&(a=${bytes})(b=*c*))`;
    bytes[0] = 254;
    expect(built.node.filters[0].value).toEqual(Uint8Array.of(255));
    const { filters } = built.node;
    expect([built, built.node, filters, filters[1], filters[1].any].every(Object.isFrozen)).toBe(true);
  });

  test('passwords stay out of messages and the inspector', () => {
    expect(inspect(filter`(&(uid=a)(userPassword=${'hunter2'}))`)).toBe(
      'Filter (&(uid=a)(userPassword=<hidden>))',
    );
    expect(() => Filter.parse('(userPassword=hun)ter(2')).toThrow(/^(?!.*(hun|ter\(2)).*position/);
  });
});

describe('limits', () => {
  const nested = (levels) => `${'(!'.repeat(levels - 1)}(a=b)${')'.repeat(levels - 1)}`;
  const MIB = 1024 * 1024;

  test('256 levels are allowed, however the filter is built', () => {
    const deepest = Filter.parse(nested(256));
    expect(deepest.matches({ a: 'c' })).toBe(true);
    for (const build of [
      () => Filter.parse(nested(257)),
      () => Filter.parse('(&'.repeat(MIB)),
      () => Filter.not(deepest),
      () => filter`(&${deepest})`,
    ]) {
      expect(build).toThrow(/limit of 256 levels/);
    }
  });

  test('4 MiB of UTF-8 is allowed, however the filter is built', () => {
    const longest = Filter.parse(`(a=${'x'.repeat(4 * MIB - 4)})`);
    expect(longest.matches({ a: 'x' })).toBe(false);
    for (const build of [
      () => Filter.parse(`(a=${'x'.repeat(4 * MIB - 3)})`),
      () => Filter.parse(`(a=${'é'.repeat(2 * MIB)})`),
      () => filter`(a=${'*'.repeat(2 * MIB)})`,
      () => Filter.or(...Array(1000).fill(longest)),
      () => Filter.fromAttributes({ a: new Uint8Array(5 * MIB) }),
    ]) {
      expect(build).toThrow(/limit of 4 MiB/);
    }
  });
});

describe('the template tag', () => {
  test.each([
    ['Ops (East) * + "x"', 'Ops \\28East\\29 \\2a + "x"'],
    ['Zoë', 'Zoë'],
    [new LdapName('cn=Roe\\, Ann,dc=example'), 'cn=Roe\\5c, Ann,dc=example'],
    [new Rdn('cn', 'a+b'), 'cn=a\\5c+b'],
    [new CompositeName('a/b'), 'a/b'],
    [Buffer.from([0x90, 0x2a]), '\\90\\2a'],
    [-12, '-12'],
    [1e21, '1000000000000000000000'],
    [2n ** 64n, '18446744073709551616'],
    [false, 'FALSE'],
    [new Date('2024-02-29T01:02:03Z'), '20240229010203.0Z'],
    [new Date('2024-02-29T01:02:03.040Z'), '20240229010203.04Z'],
  ])('writes %o as %s', (value, printed) => {
    expect(String(filter`(a=${value})`)).toBe(`(a=${printed})`);
  });

  test.each([
    [undefined],
    [null],
    [Number.NaN],
    [new Date(Number.NaN)],
    [{}],
    [['a']],
    [() => 1],
    [Symbol()],
  ])('refuses %o', (value) => {
    expect(() => filter`(&(a=${1})(b=${value}))`).toThrow(TypeError);
    expect(() => filter`(&(a=${1})(b=${value}))`).toThrow(/^Value 2 of the filter template is/);
  });

  test('refuses to be called on a string that is already put together', () => {
    expect(() => filter('(cn=a)')).toThrow(/template tag/);
  });

  test('any value arrives whole, and reads back from the printed filter', () => {
    const property = fc.property(hostile, (value) => {
      const built = filter`(&(a=${value})(b=x*${value}*)(c:=${value}))`;
      const [equal, substrings, extensible, ...rest] = built.node.filters;
      expect([equal.value, ...substrings.any, extensible.value, ...rest].map(hex)).toEqual(
        Array(3).fill(hex(value)),
      );
      expect(Filter.parse(String(built)).node).toStrictEqual(built.node);
      expect(filter`(userPassword=${value})`.matches({ userPassword: value })).toBe(true);
    });
    fc.assert(property, seeded);
  });

  test('takes names of attributes and rules, and nothing else in their place', () => {
    expect(String(filter`(${'title'};lang-${'de'}:${'caseExactMatch'}:=x)`)).toBe(
      '(title;lang-de:caseExactMatch:=x)',
    );
    for (const text of ['', '!', 'a>', 'a:dn:', 'a=*)(b', '&(a=b)', 'a b', ' a']) {
      expect(() => filter`(${text}=x)`).toThrow(InvalidSearchFilterException);
      expect(() => filter`(${text}:rule:=x)`).toThrow(InvalidSearchFilterException);
    }
    expect(() => filter`(cn:${'dn'}:=x)`).toThrow(/matching rule/);
  });

  test('never takes a value for a filter or for the rest of an escape', () => {
    expect(() => filter`(&(a=b)${'(c=d)'})`).toThrow(/only a Filter/);
    expect(() => filter`(&(a=b)${''})`).toThrow(/only a Filter/);
    expect(() => filter`${'(c=d)'}`).toThrow(/pass a Filter/);
    expect(() => filter`(a=\\${'2a'})`).toThrow(/two hex digits/);
    expect(() => filter`(a=${filter`(b=c)`})`).toThrow(/part of a value/);
  });

  test('nests filters and arrays of them', () => {
    const ids = ['a', '*'].map((id) => filter`(uid=${id})`);
    const built = filter`(&
      (|${ids})
      (!${ids[0]})
      ${[]}
    )`;
    expect(String(built)).toBe('(&(|(uid=a)(uid=\\2a))(!(uid=a)))');
    expect(String(filter`${ids[0]}`)).toBe('(uid=a)');
  });

  test('keeps escapes that are typed into the template', () => {
    expect(filter`(sn=Mu\c3\b1oz)`.node.value).toBe('Muñoz');
    expect(filter`(a=\2a${'?'}\\2a?)`.node.value).toBe('*?*?');
    expect(filter`(a=\*)`.node.value).toBe('*');
    expect(filter`(a=\u00e9\t)`.node.value).toBe('é\t');
  });

  test('an empty value beside a wildcard asks for nothing', () => {
    expect(String(filter`(cn=*${''}*)`)).toBe('(cn=*)');
    expect(String(filter`(cn=${''})`)).toBe('(cn=)');
  });
});

describe('building from parts', () => {
  test('and, or and not take only filters', () => {
    const a = filter`(a=1)`;
    expect(JSON.stringify(Filter.and(a, Filter.or(), Filter.not(a)))).toBe('"(&(a=1)(|)(!(a=1)))"');
    expect(() => Filter.and(a, '(b=2)')).toThrow(TypeError);
  });

  test('attributes ask for all their values, or for presence', () => {
    expect(String(Filter.fromAttributes({ cn: ['a*', 'b'], mail: [] }))).toBe('(&(cn=a\\2a)(cn=b)(mail=*))');
    expect(String(Filter.fromAttributes(new Attributes({ uid: 'ada' })))).toBe('(uid=ada)');
    expect(Filter.fromAttributes({}).matches({})).toBe(true);
  });

  test('attributes cannot widen a search by a missing value or an odd id', () => {
    expect(() => Filter.fromAttributes({ uid: undefined })).toThrow(/uid.*undefined/);
    expect(() => Filter.fromAttributes(undefined)).toThrow(TypeError);
    expect(() => Filter.fromAttributes({ 'a=*)(b': 'c' })).toThrow(InvalidSearchFilterException);
  });
});

describe('matching what OpenLDAP cannot hold', () => {
  const truth = (text, attributes) => {
    const parsed = Filter.parse(text);
    return parsed.matches(attributes) || (Filter.not(parsed).matches(attributes) ? false : undefined);
  };
  const person = 'CN=Person,CN=Schema,CN=Configuration,DC=example';

  test.each([
    ['(objectClass=*)', {}, true],
    ['(colour=RED)', { Colour: 'red' }, true],
    ['(colour=red)', {}, false],
    ['(colour=*)', { colour: [] }, false],
    ['(flags:1.2.840.113556.1.4.803:=6)', { flags: '7' }, true],
    ['(groupType:1.2.840.113556.1.4.803:=2147483648)', { groupType: '-2147483646' }, true],
    ['(userAccountControl:1.2.840.113556.1.4.803:=2)', { userAccountControl: '512' }, false],
    ['(accountExpires>=9223372036854775807)', { accountExpires: '9223372036854775806' }, false],
    ['(objectCategory=user)', { objectCategory: person }, true],
    [`(objectCategory=${person})`, { objectCategory: person.toLowerCase() }, true],
    ['(objectCategory=computer)', { objectCategory: person }, false],
    ['(memberOf:1.2.840.113556.1.4.1941:=cn=a)', { memberOf: 'cn=a' }, undefined],
    ['(objectGUID=\\90\\ff\\01)', { objectGUID: Uint8Array.of(0x90, 0xff, 1) }, true],
    ['(objectGUID=a)', { objectGUID: Uint8Array.of(0x41) }, false],
    ['(userCertificate;binary=*)', { userCertificate: Uint8Array.of(1) }, true],
    ['(mail=ZOË@example.test)', { mail: 'zoë@example.test' }, true],
    ['(mail=*@example.test)', { mail: 'zoë@example.test' }, true],
    ['(mail=ａda@example.test)', { mail: 'ada@example.test' }, undefined],
    ['(description=)', { description: '' }, true],
    ['(uidNumber>=1)', { uidNumber: ['abc', '2'] }, true],
    ['(member=CN=M99)', { member: Array.from({ length: 100 }, (_, n) => `cn=m${n}`) }, true],
  ])('%s', (text, attributes, expected) => {
    expect(truth(text, attributes)).toBe(expected);
  });

  test('long substrings are found in repetitive values, in order', () => {
    const text = (minLength) =>
      fc.string({ unit: fc.constantFrom('a'.repeat(40), 'ab'.repeat(20), 'b'), minLength });
    const property = fc.property(text(4), fc.nat(60), fc.nat(200), (value, start, other) => {
      const [first, second] = [start, other].map((at) => value.slice(at, at + 70));
      const expected = new RegExp(`${first}.*${second}`).test(value);
      expect(filter`(cn=*${first}*${second}*)`.matches({ cn: value })).toBe(expected);
    });
    fc.assert(property, seeded);
  });

  test('a :dn: match reads the name, if there is one', () => {
    expect(filter`(ou:dn:=people)`.matches({}, 'cn=a+OU=People,dc=x')).toBe(true);
    expect(filter`(ou:dn:=people)`.matches({})).toBe(false);
  });
});
