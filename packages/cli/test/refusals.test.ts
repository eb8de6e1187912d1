import { existsSync, renameSync } from 'node:fs';
import { COMPANY_LDIF } from '@nomen/test-servers';
import { expect, test } from 'vitest';
import { ADA, dns, file, inFolder, json, nomen, ok, SUFFIX } from './run.js';

const failure = (code: number, message: RegExp) => ({ code, stderr: expect.stringMatching(message) });

test.each([
  ['9007199254740993', /lose digits/],
  ['{"a": 1, "a": 2}', /"a" is repeated\. /],
  ['{"$": "mine"}', /"\$" marks a type/],
])('the JSON value %s is refused by bind and by import, and not changed', async (value, reason) => {
  expect(await nomen('bind', 'n.db', 'a', '--json', value)).toMatchObject(failure(2, reason));
  const imported = await nomen('import', 'n.db', file('x.json', `[\n{"name": "a", "value": ${value}}]`));
  expect(imported).toMatchObject(failure(6, reason));
  expect(imported.stderr).toContain('x.json, line 2: ');
  expect(existsSync(inFolder('n.db'))).toBe(false);
});

test('an object with a "$" key is stored in the way that its refusal advises', async () => {
  await ok('bind', 'n.db', 'a', '--json', '{"$": "Object", "v": {"$": "mine"}}');
  expect((await json('get', 'n.db', 'a'))[0].value).toEqual({ $: 'Object', v: { $: 'mine' } });
});

test.each(['javaClassName', 'dn'])(
  'LDIF does not drop the attribute %s of a value, and names the entry',
  async (id) => {
    await ok('bind', 'n.db', 'pool', 'text', `${id}=mine`);
    expect(await nomen('export', 'n.db', '-o', 'n.ldif')).toMatchObject(failure(7, /"pool".*--format json/));
    expect(existsSync(inFolder('n.ldif'))).toBe(false);
  },
);

test('export does not write text over a store, or under the name of one', async () => {
  await ok('bind', 'n.db', 'a', 'kept');
  renameSync(inFolder('n.db'), inFolder('names'));
  for (const output of ['names', 'new.db']) {
    expect(await nomen('export', COMPANY_LDIF, '-o', output)).toMatchObject(failure(2, /nomen import/));
  }
  expect(await ok('get', 'names', 'a')).toBe('kept\n');
});

test('mv does not take an entry out of its tree when given only an RDN', async () => {
  await ok('import', 'a.db', COMPANY_LDIF);
  expect(await nomen('mv', 'a.db', ADA, 'cn=Ada')).toMatchObject(
    failure(2, /"cn=Ada,ou=People,dc=example,dc=test"/),
  );
  expect(await dns('a.db', '-b', SUFFIX)).toHaveLength(10);
});

test('a junction with a password in its URL is not stored', async () => {
  const result = await nomen('bind', 'n.db', 'a', '--url', 'ldap://me:hunter2@127.0.0.1/');
  expect(result).toMatchObject(failure(2, /--trust-with-login/));
  expect(result.stderr).not.toContain('hunter2');
});

test('diff does not read both sides from standard input', async () => {
  expect(await nomen('diff', '-', '-')).toMatchObject(failure(2, /only once/));
});

test('a junction to a server that is not trusted says so, though its provider is not loaded', async () => {
  await ok('bind', 'n.db', 'staff', '--url', 'ldap://127.0.0.1:1/o=x');
  for (const args of [
    ['ls', 'n.db', 'staff'],
    ['get', 'n.db', 'staff/cn=a'],
    ['ls', 'n.db', '-b', 'staff'],
  ]) {
    expect(await nomen(...args), String(args)).toMatchObject(failure(4, /--trust ldap:..127.0.0.1:1.o=x/));
  }
});

test('a JSON Lines file that is empty or broken is not spoken of as LDIF', async () => {
  expect(await nomen('search', file('a.jsonl', ''))).toMatchObject(failure(0, /warning.*is empty/));
  expect(await nomen('search', file('b.jsonl', '// note\n'))).toMatchObject(
    failure(6, /line 1: expected an entry/),
  );
});

test('get shows where a junction leads, and a link to a URL asks for --trust', async () => {
  await ok('bind', 'n.db', 'staff', '--url', 'ldap://127.0.0.1:1/o=x');
  expect(await nomen('get', 'n.db', 'staff')).toMatchObject({
    stdout: expect.stringContaining('-> ldap:'),
    stderr: '',
  });
  await ok('bind', 'n.db', 'link', '--link', 'ldap://127.0.0.1:1/o=x');
  expect((await nomen('ls', 'n.db', 'link')).stderr).toContain('--trust');
});
