import { inspect } from 'node:util';
import { CompositeName, CompoundName, InvalidNameException, LdapName, Rdn } from '@nomen/names';
import { describe, expect, test } from 'vitest';

const DOTS = { direction: 'right_to_left', separator: '.' } as const;
const KINDS = [
  { kind: CompositeName, of: (...parts) => new CompositeName(parts.join('/')) },
  { kind: CompoundName, of: (...parts) => new CompoundName(parts.reverse().join('.'), DOTS) },
  { kind: LdapName, of: (...parts) => new LdapName(parts.reverse().join(',')) },
];
const [A, B, C] = ['o=a', 'o=b', 'o=c'];

describe.each(KINDS)('$kind.name', ({ kind, of }) => {
  test('lists its components, most significant first', () => {
    const name = of(A, B);
    name.getAll().pop();
    expect([name.size(), name.get(0), name.getAll(), [...name]]).toEqual([2, A, [A, B], [A, B]]);
    expect([name.isEmpty(), of().isEmpty()]).toEqual([false, true]);
  });

  test('changes in place, and its string follows', () => {
    const name = of(B);
    expect(name.add(C).add(0, A)).toBe(name);
    expect(name.toString()).toBe(of(A, B, C).toString());
    expect(name.remove(1)).toBe(B);
    expect(name.toString()).toBe(of(A, C).toString());
  });

  test('can be added to itself, at any place', () => {
    const name = of(A, B);
    expect(name.addAll(name).getAll()).toEqual([A, B, A, B]);
    expect(name.addAll(1, name).getAll()).toEqual([A, A, B, A, B, B, A, B]);
  });

  test('gives prefixes, suffixes and clones that are independent of it', () => {
    const name = of(A, B);
    const copies = [name.getPrefix(1), name.getSuffix(1), name.getPrefix(2), name.getSuffix(2), name.clone()];
    expect(copies.map((copy) => copy.add(C).getAll())).toEqual([[A, C], [B, C], [A, B, C], [C], [A, B, C]]);
    expect(name.getAll()).toEqual([A, B]);
  });

  test('refuses an index out of bounds, and an argument of the wrong type', () => {
    const name = of(A);
    for (const index of [-1, 2, 0.5, Number.NaN]) {
      for (const method of ['get', 'remove', 'getPrefix', 'getSuffix'])
        expect(() => name[method](index)).toThrow(RangeError);
      expect(() => name.add(index, B)).toThrow(RangeError);
      expect(() => name.addAll(index, name)).toThrow(RangeError);
    }
    expect(() => name.get(1)).toThrow('Index 1 is out of range: use a whole number from 0 to 0');
    for (const args of [[], [null], [0], [0, null], [B, C]])
      expect(() => name.add(...args)).toThrow(TypeError);
    expect(() => new kind(null, DOTS)).toThrow(TypeError);
    expect(name.getAll()).toEqual([A]);
  });

  test('neither equals nor compares with another kind of name, or nothing', () => {
    const others = KINDS.filter((other) => other.kind !== kind).map((other) => other.of(A));
    for (const other of [...others, A, null, undefined]) {
      expect(of(A).equals(other)).toBe(false);
      expect(() => of(A).compareTo(other)).toThrow(TypeError);
      if (kind === LdapName) continue;
      expect([of(A).startsWith(other), of(A).endsWith(other)]).toEqual([false, false]);
      expect(() => of(A).addAll(other)).toThrow(InvalidNameException);
    }
  });

  test('comes back from JSON, and is readable in the inspector', () => {
    const name = of(A, B);
    expect(kind.fromJSON(JSON.parse(JSON.stringify(name))).equals(name)).toBe(true);
    expect(() => kind.fromJSON(undefined)).toThrow(TypeError);
    expect(inspect(name)).toBe(`${kind.name}(${name})`);
    expect(inspect(of('o=\x1b[2J'))).toContain('o=\\u001b[2J');
  });

  test('takes 64 KiB of UTF-8, and refuses more, parsed or added', () => {
    const full = of(`o=${'x'.repeat(65_534)}`);
    expect(() => full.add(A)).toThrow(/limited to 64 KiB/);
    expect(full.size()).toBe(1);
    full.remove(0);
    expect(full.add(A).size()).toBe(1);
    expect(() => of(`o=${'x'.repeat(65_535)}`)).toThrow(/^Invalid .{0,300}limited to 64 KiB/);
    expect(() => of(`o=${'é'.repeat(32_768)}`)).toThrow(InvalidNameException);
    expect(() => of().add(`o=${'x'.repeat(1_000_000)}`)).toThrow(InvalidNameException);
  });

  test('grows one component at a time to the limit, and still parses back', () => {
    const name = of();
    for (let i = 0; i < 16_384; i++) name.add(A);
    expect(() => name.add(A)).toThrow(InvalidNameException);
    expect(kind.fromJSON(name.toJSON()).equals(name)).toBe(true);
  });
});

test.each([
  [
    () => new CompositeName('a/"b'),
    'Invalid composite name "a/"b" at position 2: this quote is never closed',
  ],
  [() => new CompositeName('"a"b'), 'at position 3: text follows a closing quote'],
  [() => new CompositeName('a\\'), 'at position 1: it ends in an escape'],
  [
    () => new LdapName('cn=Smith, John'),
    'Invalid DN "cn=Smith, John" at position 14: expected "=" after the type "John", but found the end. Write \\, in a value',
  ],
  [() => new LdapName('cn=a,'), 'at position 5: expected an attribute type'],
  [() => new LdapName('given name=a'), 'at position 6: expected "="'],
  [() => new LdapName('o=x,cn=a\\C3'), 'at position 8: these escaped bytes are not UTF-8'],
  [() => new LdapName('cn=#1'), 'at position 3: a value that starts with # must be pairs of hex digits'],
  [() => new Rdn('cn=a,o=b'), 'Invalid RDN "cn=a,o=b" at position 4: a second RDN starts here'],
])('a parse error gives the input, the position and the reason (%#)', (parse, message) => {
  expect(parse).toThrow(InvalidNameException);
  expect(parse).toThrow(message);
});

describe('a compound syntax', () => {
  test("may have JNDI's keys or short ones, and is copied", () => {
    const properties = {
      'jndi.syntax.direction': 'left_to_right',
      'jndi.syntax.separator': '/',
      'jndi.syntax.ignorecase': 'TRUE',
      'other.key': 'x',
    };
    const name = new CompoundName('a/b', properties);
    properties['jndi.syntax.separator'] = '.';
    expect(name.toJSON()).toEqual({
      name: 'a/b',
      syntax: { direction: 'left_to_right', separator: '/', ignoreCase: true },
    });
  });

  test.each([
    undefined,
    { direction: 'up', separator: '/' },
    { direction: 'left_to_right' },
    { seperator: '/' },
    { escape: 1 },
  ])('is refused if it is %j', (syntax) => {
    expect(() => new CompoundName('a', syntax)).toThrow(TypeError);
  });

  test('of the receiver decides a comparison', () => {
    const [lenient, strict] = [
      new CompoundName(' A', { ignoreCase: true, trimBlanks: true }),
      new CompoundName('a', {}),
    ];
    expect([lenient.equals(strict), strict.equals(lenient), lenient.get(0)]).toEqual([true, false, ' A']);
  });

  test('refuses only the components that it cannot write', () => {
    expect(() => new CompoundName('a', {}).add('b')).toThrow(/a flat name has at most one component/);
    expect(() => new CompoundName('', {}).add('')).toThrow(InvalidNameException);
    expect(() => new CompoundName('a', DOTS).add('b.c')).toThrow(/no way to write the component "b.c"/);
    const colons = { direction: 'left_to_right', separator: '::' } as const;
    expect(() => new CompoundName('a:', colons).add('b')).toThrow(InvalidNameException);
    expect(new CompoundName('a:', { ...colons, escape: '\\' }).add('b').toString()).toBe('a\\:::b');
  });

  test('lets a quote open after a type, and close before the next pair', () => {
    const x500 = {
      direction: 'right_to_left',
      separator: ',',
      beginQuote: '"',
      separatorAva: '+',
      separatorTypeval: '=',
    } as const;
    expect(new CompoundName('cn="a,b"+l="c,d",o=e', x500).getAll()).toEqual(['o=e', 'cn="a,b"+l="c,d"']);
  });
});

describe('a DN', () => {
  test('keeps its spelling until it changes', () => {
    const name = new LdapName('CN = a ; O = x');
    expect([`${name}`, `${name.clone()}`, `${name.getPrefix(2)}`]).toEqual([
      'CN = a ; O = x',
      'CN = a ; O = x',
      'CN=a,O=x',
    ]);
  });

  test('is unaffected by its siblings, which are parsed before it', () => {
    new LdapName('cn=a,ou=x,o=y').remove(0);
    expect(new LdapName('cn=b,ou=x,o=y').getAll()).toEqual(['o=y', 'ou=x', 'cn=b']);
    expect(new LdapName('cn=b,OU=x,o=y').get(1)).toBe('OU=x');
    for (let i = 0; i < 2; i++) expect(() => new LdapName('cn=b,ou=x,')).toThrow(InvalidNameException);
  });

  test("takes RDNs, and reads another kind of name's components as RDNs", () => {
    const rdns = [new Rdn(A), new Rdn(B)];
    const name = new LdapName(rdns);
    rdns.pop();
    expect([
      name.startsWith(rdns),
      name.endsWith(new CompositeName('O=B')),
      name.endsWith(new CompositeName('b')),
      name.endsWith(null),
    ]).toEqual([true, true, false, false]);
    expect(() => name.addAll(new CompositeName('o=c/d'))).toThrow(InvalidNameException);
    expect(() => name.add('o=c,o=d')).toThrow(InvalidNameException);
    expect(`${name.addAll(new CompositeName(C)).addAll(1, rdns)}`).toBe('o=c,o=b,o=a,o=a');
    expect(() => new LdapName([A])).toThrow(TypeError);
  });
});

describe('an RDN', () => {
  test('takes a value literally', () => {
    expect(`${new Rdn('cn', ' a,o=b+\0# ')}`).toBe('cn=\\ a\\,o\\=b\\+\\00\\#\\ ');
    expect(`${new Rdn({ sn: 'b', cn: ['z', new Uint8Array([1, 255])] })}`).toBe('cn=#01ff+cn=z+sn=b');
  });

  test('keeps a final space that is quoted or written in hex', () => {
    expect(['cn="a "', 'cn=a\\20', 'cn=a\\  ', 'cn=a '].map((text) => new Rdn(text).getValue())).toEqual([
      'a ',
      'a ',
      'a ',
      'a',
    ]);
  });

  test('refuses an empty type, value or set, and a type that would not parse back', () => {
    const refused = [
      [''],
      ['', 'a'],
      ['cn', ''],
      ['cn', new Uint8Array()],
      [{}],
      [{ cn: [] }],
      ['o=x,cn', 'a'],
      ['c n', 'a'],
    ];
    for (const args of refused) expect(() => new Rdn(...args)).toThrow(InvalidNameException);
    for (const args of [[], [null], [7], ['cn', 7], ['cn=a', undefined]])
      expect(() => new Rdn(...args)).toThrow(TypeError);
    expect(() => new Rdn('cn', new Uint8Array(20_000_000))).toThrow(/with this value: .* 64 KiB/);
    expect(() => new Rdn('cn', ','.repeat(40_000))).toThrow(/limited to 64 KiB/);
  });

  test('shares no bytes with its caller', () => {
    const bytes = Buffer.from([1]);
    const rdn = new Rdn('cn', bytes);
    for (const held of [bytes, rdn.getValue(), rdn.getPairs()[0].value, rdn.toAttributes().first('cn')])
      held[0] = 9;
    expect(rdn.getValue()).toEqual(new Uint8Array([1]));
  });

  test('is equal whatever its order, case and quoting, and has the hash code that the JDK gives', () => {
    const rdn = new Rdn('cn=b+CN=a');
    for (const other of [
      new Rdn('cn="A" + cn=\\42'),
      new Rdn(rdn),
      new Rdn(rdn.toAttributes()),
      Rdn.fromJSON(rdn.toJSON()),
    ]) {
      expect([rdn.equals(other), other.hashCode()]).toEqual([true, 4441]);
    }
    expect(inspect(rdn)).toBe('Rdn(CN=a+cn=b)');
  });
});
