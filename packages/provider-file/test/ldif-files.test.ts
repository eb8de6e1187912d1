import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { LdapName, matching } from '@nomen/naming';
import { describe, expect, it } from 'vitest';
import {
  COMPANY,
  DIRECTORY,
  expectOpenLdapAnswers,
  fileWith,
  folder,
  names,
  open,
  urlOf,
} from './support/contexts.js';
import { run } from './support/processes.js';

async function contents(ctx) {
  const results = await ctx.search('', '(objectClass=*)').toArray();
  return new Map(
    results.map((result) => [matching.dnKey(new LdapName(result.getName())), result.getAttributes()]),
  );
}

describe('an LDIF file', () => {
  it("gives OpenLDAP's answers", () => expectOpenLdapAnswers(open(COMPANY)));

  it.each(readdirSync(join(DIRECTORY, 'saved-as')))('reads as the same directory from %s', async (name) => {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    const found = await contents(open(join(DIRECTORY, 'saved-as', name), '', { onWarning }));
    const expected = await contents(open(COMPANY));
    expect([...found.keys()].sort()).toEqual([...expected.keys()].sort());
    for (const [key, attributes] of expected) expect(attributes.equals(found.get(key)), key).toBe(true);
    expect(warnings).toHaveLength(name === 'windows-1252.ldif' ? 1 : 0);
  });

  it('loads without its parents, which can be listed but are not found', async () => {
    const ctx = open(fileWith('part.LDIF', 'dn: cn=a,ou=x,dc=test\ncn: a\nuserPassword: pw\n'));
    expect(await names(ctx.list('dc=test'))).toEqual(['ou=x']);
    expect(await names(ctx.search('dc=test', '(objectClass=*)'))).toEqual(['cn=a,ou=x,dc=test']);
    await ctx.authenticate('CN=A,ou=x,dc=test', 'pw');
    await expect(ctx.authenticate('cn=a,ou=x,dc=test', 'no')).rejects.toMatchObject({
      code: 'AUTHENTICATION',
    });
  });

  it('starts at the base in its URL', async () => {
    expect(await names(open(COMPANY, '?base=dc=example,dc=test').list(''))).toEqual([
      'ou=People',
      'ou=Groups',
    ]);
  });

  it.each([
    ['dn: cn=a\ncn: a\n\ndn: CN = A\ncn: a\n', /bad\.ldif, line 4: .*repeated: line 1/],
    ['dn: cn=a\nchangetype: delete\n', /bad\.ldif, line 1: .*"delete" change/],
    ['dn: cn=a\ncn:: !!\n', /bad\.ldif, line 2: .*base64/],
    ['dn: cn=a\ncn:< file:///nowhere\n', /bad\.ldif, line 2/],
  ])('names the file, line and cause of fault %#', async (text, message) => {
    await expect(open(fileWith('bad.ldif', text)).lookup('cn=a')).rejects.toThrow(message);
  });

  it('says that it is missing, and is read once it is there', async () => {
    const path = join(folder(), 'late.ldif');
    const ctx = open(path);
    await expect(ctx.lookup('cn=a')).rejects.toThrow(/late\.ldif.*does not exist/);
    writeFileSync(path, 'dn: cn=a\ncn: a\n');
    expect((await ctx.getAttributes('cn=a')).first('cn')).toBe('a');
  });

  it('may be empty, with a warning', async () => {
    const warnings = [];
    const ctx = open(fileWith('a.ldif', ''), '', { onWarning: (warning) => warnings.push(warning.message) });
    expect(await names(ctx.list(''))).toEqual([]);
    expect(warnings).toEqual([expect.stringMatching(/a\.ldif.*no entries/)]);
  });

  it('refuses an encoding that does not exist', async () => {
    await expect(open(COMPANY, '', { file: { encoding: 'ansi' } }).lookup('')).rejects.toMatchObject({
      code: 'CONFIGURATION',
      message: expect.stringContaining('file.encoding'),
    });
  });

  it('cannot be a folder', async () => {
    const path = join(folder(), 'x.ldif');
    mkdirSync(path);
    await expect(open(path).lookup('')).rejects.toThrow(/is a folder/);
  });

  it('is read without loading SQLite', async () => {
    expect(await run('modules', urlOf(COMPANY))).toEqual(['false']);
    const store = join(folder(), 'a.db');
    await open(store).bind('a', 1);
    expect(await run('modules', urlOf(store))).toEqual(['true']);
  });
});
