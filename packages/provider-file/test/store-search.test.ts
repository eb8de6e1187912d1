import { Filter, filter } from '@nomen/naming';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  expectOpenLdapAnswers,
  importCompany,
  names,
  newStore,
  open,
  openUrl,
  runSql,
} from './support/contexts.js';

const count = (length) => Array.from({ length }, (_, index) => index);

async function crowd(size) {
  const path = newStore();
  const ctx = open(path, '?syntax=dn');
  const add = (n) =>
    ctx.createSubcontext(
      `uid=u${n},ou=${n < 3 ? 'few' : 'many'}`,
      { objectClass: 'inetOrgPerson', sn: `S${n}` },
      { recursive: true },
    );
  await Promise.all(count(size).map(add));
  return { ctx, path };
}

describe('searching a store', () => {
  it("gives OpenLDAP's answers", async () => {
    const path = newStore();
    await importCompany(open(path, '?syntax=dn'));
    await expectOpenLdapAnswers(open(path));
  });

  it('agrees with memory on random values and filters, through changes', async () => {
    const contexts = [open(newStore()), openUrl('memory:')];
    const unit = fc.constantFrom(...'aAß1 -_"\'*=É\0', 'ss', 'e\u0301', '😀', 'x'.repeat(255));
    const value = fc.oneof(
      fc.string({ unit, minLength: 1, maxLength: 3 }),
      fc.constantFrom('cn=A, dc=b', 'CN=a,DC=B', 'person', 'inetOrgPerson'),
    );
    const ids = [
      'cn',
      'commonName;lang-de',
      'cn;binary',
      'sn',
      'mail',
      'telephoneNumber',
      'uidNumber',
      'member',
    ];
    const id = fc.constantFrom(
      ...ids,
      'objectClass',
      'objectGUID',
      'labeledURI',
      'own',
      'name',
      'distinguishedName',
    );
    const leaf = fc.tuple(id, value, fc.nat(3)).map(([id, value, kind]) => {
      const text = filter`(a=${value})`.toString().slice(3, -1);
      return Filter.parse(`(${id}${[`=${text}`, `=${text}*`, `~=${text}`, `=*${text}`][kind]})`);
    });
    const { any } = fc.letrec((tie) => ({
      some: fc.array(tie('any'), { minLength: 1, maxLength: 3 }),
      any: fc.oneof(
        { maxDepth: 3 },
        { arbitrary: leaf, weight: 4 },
        tie('some').map((parts) => Filter.and(...parts)),
        tie('some').map((parts) => Filter.or(...parts)),
        leaf.map((part) => Filter.not(part)),
      ),
    }));
    const entries = fc.sample(fc.dictionary(id, value, { maxKeys: 6, size: 'max' }), {
      seed: 1,
      numRuns: 400,
    });
    for (const ctx of contexts) {
      await Promise.allSettled(
        entries.map((attributes, n) => ctx.rebind(`e${n % 300}`, n, { ...attributes })),
      );
      await Promise.all(count(30).map((n) => ctx.unbind(`e${n * 7}`)));
    }
    let found = 0;
    const property = fc.asyncProperty(any, async (query) => {
      const [stored, expected] = await Promise.all(contexts.map((ctx) => names(ctx.search('', query))));
      expect(stored.sort()).toEqual(expected.sort());
      found += Math.sign(expected.length);
    });
    await fc.assert(property, { seed: 2, numRuns: 600 });
    expect(found).toBeGreaterThan(100);
  });

  it('finds what another connection wrote a moment ago', async () => {
    const path = newStore();
    const [writer, reader] = [open(path), open(path)];
    for (const n of count(40)) {
      await writer.rebind(`e${n % 3}`, n, { serial: `${n}` });
      expect(await names(reader.search('', `(|(serial=${n})(serial=${n - 3}))`))).toEqual([`e${n % 3}`]);
    }
  });

  it('reads only the entries that the index finds', async () => {
    const { ctx, path } = await crowd(100);
    runSql(path, `UPDATE entries SET checksum = 0 WHERE name = 'uid=u50'`);
    for (const query of [
      '(sn=s7)',
      '(name=S7)',
      '(sn=s99*)',
      '(&(objectClass=person)(!(l=x))(|(uid=u7)(uid=no)))',
    ]) {
      expect(await names(ctx.search('', query)), query).toHaveLength(1);
    }
    await expect(ctx.search('', '(sn=*7)').toArray()).rejects.toThrow(/damaged/);
  });

  it('finds many entries, in a large scope or a small one, and by a long list of values', async () => {
    const { ctx } = await crowd(17_000);
    expect(new Set(await names(ctx.search('', '(objectClass=person)'))).size).toBe(17_000);
    expect(await names(ctx.search('ou=many', '(sn=s*)', { scope: 'onelevel' }))).toHaveLength(16_997);
    expect(await names(ctx.search('ou=few', '(objectClass=person)'))).toHaveLength(3);
    expect(await names(ctx.search('ou=few', '(sn=s16*)'))).toEqual([]);
    const listed = Filter.or(...count(1500).map((n) => filter`(uid=${`u${n * 2}`})`));
    expect(await names(ctx.search('', Filter.and(filter`(objectClass=person)`, listed)))).toHaveLength(1500);
  });

  it('takes a filter that is nested as deeply as filters may be', async () => {
    const { ctx } = await crowd(5);
    let query = '(uid=u1)';
    for (const n of count(250)) query = n % 2 ? `(&(sn=s*)${query})` : `(|(uid=none)${query})`;
    expect(await names(ctx.search('', query))).toEqual(['uid=u1,ou=few']);
  });

  it.each(['(sn=s*)', '(sn=*)'])('meets each entry once while the caller writes, with %s', async (query) => {
    const { ctx } = await crowd(120);
    const met = [];
    for await (const result of ctx.search('', query)) {
      met.push(result.getAttributes().first('sn'));
      await Promise.all([
        ctx.rename(result.getName(), result.getName().replace('uid=', 'uid=z')),
        ctx.createSubcontext(`uid=copy${met.length},ou=many`, { sn: 'Second' }),
      ]);
    }
    expect(met).toEqual(count(120).map((n) => `S${n}`));
  });

  it('reads results as they are asked for', async () => {
    const { ctx } = await crowd(3000);
    let met = 0;
    for await (const _ of ctx.list('ou=many'))
      if (++met === 1) await ctx.destroySubcontext('ou=many', { recursive: true });
    expect(met).toBeLessThan(1000);
  });
});
