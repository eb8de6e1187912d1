import { copyFileSync, readFileSync } from 'node:fs';
import { Filter } from '@nomen/naming';
import { describe, expect, it } from 'vitest';
import { expectOpenLdapAnswers, names, newStore, open, runSql, sqlite, until } from './support/contexts.js';
import { VALUES } from './support/values.js';

/** These files were written by format version 1, and must open for good. Never write them again. */
function copyOf(syntax) {
  const path = newStore();
  copyFileSync(new URL(`./fixtures/version-1-${syntax}.db`, import.meta.url), path);
  return path;
}

/** Leaves a store as a release with other matching rules would have written it. */
const OTHER_RULES = `
  UPDATE rules SET fingerprint = 0;
  UPDATE entries SET key = 'other ' || id WHERE id > 1;
  INSERT INTO terms (terms) VALUES ('delete-all');`;

describe('a store of format version 1', () => {
  it('gives every kind of value, and takes writes', async () => {
    const ctx = open(copyOf('path'));
    for (const [name, value] of Object.entries(VALUES))
      expect(await ctx.lookup(`values/${name}`), name).toEqual(value);
    expect((await ctx.lookupLink('link')).getLinkName()).toBe('values/date');
    expect(await ctx.lookup('link')).toEqual(VALUES.date);
    expect(await ctx.lookup('nul\0and\ud800')).toBe('odd name');
    expect((await ctx.getAttributes('values')).first('jpegPhoto')).toEqual(Uint8Array.of(255, 216, 0));
    await ctx.rename('values', 'moved');
    expect(await names(ctx.search('', '(description=ALL KINDS)'))).toEqual(['moved']);
  });

  it("gives OpenLDAP's answers", () => expectOpenLdapAnswers(open(copyOf('dn'))));

  // If this fails, a matching rule has changed in a way that no probe in src/store/rules.ts shows. Add one.
  it('finds each entry by its name and by each of its values', async () => {
    const ctx = open(copyOf('dn'));
    const entries = await ctx.search('', '(objectClass=*)').toArray();
    expect(entries).toHaveLength(10);
    for (const entry of entries) {
      for (const attribute of await ctx.getAttributes(entry.getName())) {
        for (const value of attribute) {
          const query = Filter.fromAttributes({ [attribute.getID()]: value });
          expect(await names(ctx.search('', query)), attribute.getID()).toContain(entry.getName());
        }
      }
    }
  });

  it('has the tables that a new store gets, which are the documented ones', async () => {
    const path = newStore();
    await open(path).bind('a', 1);
    const query = `SELECT sql FROM sqlite_schema WHERE sql NOT LIKE '%''terms\\_%' ESCAPE '\\' ORDER BY name`;
    const schema = (file) =>
      sqlite(file)
        .prepare(query)
        .all()
        .map(({ sql }) => sql);
    expect(schema(path)).toEqual(schema(copyOf('path')));
    const page = readFileSync(new URL('../../../docs/store-format.md', import.meta.url), 'utf8');
    expect(schema(path)).toHaveLength(7);
    for (const sql of schema(path)) expect(page).toContain(sql);
  });
});

describe('a store that was written under other matching rules', () => {
  it('gets new keys when it is opened, once', async () => {
    const path = copyOf('dn');
    runSql(path, `${OTHER_RULES} UPDATE store SET generation = 7`);
    await expectOpenLdapAnswers(open(path));
    await open(path).lookup('');
    expect(sqlite(path).prepare('SELECT generation FROM store').get().generation).toBe(8);
  });

  it('is closed to a process that opened it before', async () => {
    const path = copyOf('dn');
    const earlier = open(path);
    await earlier.lookup('');
    runSql(path, OTHER_RULES);
    await open(path).lookup('');
    await expect(earlier.createSubcontext('dc=new')).rejects.toThrow(/Another release/);
    await until(() => expect(earlier.lookup('dc=test')).rejects.toThrow(/Another release/));
  });

  it('is left alone if two of its names would become one', async () => {
    const path = newStore();
    const ctx = open(path, '?syntax=dn');
    await ctx.createSubcontext('cn=a');
    runSql(path, `UPDATE entries SET key = 'other' WHERE id > 1`);
    await ctx.createSubcontext('cn=A');
    await ctx.close();
    runSql(path, OTHER_RULES);
    const bytes = readFileSync(path);
    await expect(open(path).lookup('')).rejects.toThrow(/cn=a and cn=A.*one name/i);
    expect(readFileSync(path).equals(bytes)).toBe(true);
  });
});
