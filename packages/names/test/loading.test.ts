import * as exported from '@nomen/names';
import { expect, test, vi } from 'vitest';

const ours = { ...exported };

test('names and attributes from another installed copy work as our own', async () => {
  vi.resetModules();
  const theirs = await import('@nomen/names');
  expect(theirs.LdapName).not.toBe(ours.LdapName);
  const samples = (copy) => ({
    CompositeName: new copy.CompositeName('a/b'),
    CompoundName: new copy.CompoundName('a', {}),
    LdapName: new copy.LdapName('cn=a+sn=b,o=c'),
    Rdn: new copy.Rdn('cn=a'),
    Attribute: new copy.Attribute('cn', 'a'),
    Attributes: new copy.Attributes({ cn: 'a' }),
  });
  const [own, foreign] = [samples(ours), samples(theirs)];
  for (const kind of Object.keys(own)) {
    expect(Object.keys(own).filter((other) => foreign[kind] instanceof ours[other])).toEqual([kind]);
    expect(own[kind].equals(foreign[kind])).toBe(true);
  }
  expect(own.LdapName.addAll(foreign.LdapName).add(foreign.Rdn).size()).toBe(5);
  expect(new ours.Attributes(foreign.Attributes).first('cn')).toBe('a');
});

// A bundler skips the index, and names and their exception import each other.
test.each(['path/composite-name', 'path/compound-name', 'ldap/ldap-name', 'ldap/rdn', 'naming-exception'])(
  'the package loads when %s is the first module',
  async (module) => {
    vi.resetModules();
    await import(/* @vite-ignore */ `../src/${module}.js`);
    const { CompositeName, InvalidNameException } = await import('@nomen/names');
    expect(() => new CompositeName('"')).toThrow(InvalidNameException);
  },
);
