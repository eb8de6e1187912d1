import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { readLdifFile } from '@nomen/ldif';
import { filter, InitialContext, LdapName } from '@nomen/naming';
import { fileProvider } from '@nomen/provider-file';
import { memoryProvider } from '@nomen/provider-memory';
import {
  available,
  COMPANY_LDIF,
  scratchDirectory,
  sharedSearches,
  startOpenLdap,
} from '@nomen/test-servers';
import { describe, expect, it } from 'vitest';
import { newRegistry, SUFFIX, started } from './helpers.js';

/** Names in one spelling and order. */
const canonical = (names) =>
  names
    .map((name) =>
      JSON.stringify(new LdapName(name).getRdns().map((rdn) => rdn.toAttributes().values(rdn.getType()))),
    )
    .sort();

async function program(environment) {
  const registry = newRegistry();
  registry.use(memoryProvider, fileProvider);
  await using ctx = new InitialContext({ ...environment, registry });
  for await (const { name, attributes } of readLdifFile(COMPANY_LDIF)) {
    await ctx.createSubcontext(ctx.relativize(name), attributes);
  }
  const answers = [];
  for (const { base, filter, scope } of sharedSearches()) {
    const results = await ctx.search(ctx.relativize(base), filter, { scope }).toArray();
    answers.push(canonical(results.map((result) => result.getNameInNamespace())));
  }
  const user = await ctx.search('ou=People', filter`(mail=${'ADA@example.test'})`).first();
  const logIn = (password) =>
    ctx.authenticate(user.getName(), password).then(
      () => 'in',
      ({ reason }) => reason,
    );
  return { answers, logins: await Promise.all(['ada-password', 'wrong', ''].map(logIn)) };
}

describe('one program, unchanged but for its URL and credentials,', () => {
  const expected = {
    answers: sharedSearches().map(({ matches }) => canonical(matches)),
    logins: ['in', 'invalid-credentials', 'empty-password'],
  };
  const query = `?syntax=dn&base=${SUFFIX}`;

  it('gives the expected results in memory', async () => {
    expect(await program({ url: `memory:${query}` })).toEqual(expected);
  });

  it('gives the same in a file store', async () => {
    expect(await program({ url: pathToFileURL(join(scratchDirectory(), 'company.db')) + query })).toEqual(
      expected,
    );
  });

  it('gives the same on OpenLDAP', async ({ skip }) => {
    if (!(await available('slapd'))) skip();
    expect(await program((await started(startOpenLdap({ ldif: '' }))).environment)).toEqual(expected);
  });
});
