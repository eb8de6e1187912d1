import { COMPANY_LDIF, until } from '@nomen/test-servers';
import { expect, test } from 'vitest';
import { ADA, file, json, nomen, ok, SUFFIX, start } from './run.js';

test('names are bound, replaced, moved and removed in a store', async () => {
  expect(await nomen('bind', 'n.db', 'db/host', 'one')).toMatchObject({
    code: 3,
    stderr: expect.stringContaining('-p'),
  });
  await ok('bind', 'n.db', '-p', 'db/host', 'one');
  expect(await nomen('bind', 'n.db', 'db/host', 'two')).toMatchObject({
    code: 7,
    stderr: expect.stringContaining('-f'),
  });
  await ok('bind', 'n.db', '-f', 'db/host', '--json', '{"port": 1}', 'owner=ada');
  await ok('mkdir', 'n.db', '-p', 'apps/shop');
  await ok('mkdir', 'n.db', '-p', 'apps/shop');
  await ok('mv', 'n.db', 'db', 'apps/db');
  expect(await json('get', 'n.db', '-b', 'apps', 'db/host')).toEqual([
    { name: 'db/host', attributes: { owner: ['ada'] }, value: { port: 1 } },
  ]);
  expect(await nomen('unbind', 'n.db', 'apps')).toMatchObject({
    code: 7,
    stderr: expect.stringContaining('-r'),
  });
  expect((await nomen('unbind', 'n.db', '-r', '')).code).toBe(2);
  await ok('unbind', 'n.db', '-r', 'apps');
  expect((await nomen('unbind', 'n.db', 'apps')).code).toBe(3);
  await ok('unbind', 'n.db', '-f', 'apps');
  expect(await json('ls', 'n.db')).toEqual([]);
});

test('modify makes all of its changes or none', async () => {
  await ok('mkdir', 'p.db', '--syntax', 'dn', 'cn=a', 'mail=1', 'mail=2', 'l=x', 'title=t');
  await ok(
    'modify',
    'p.db',
    'cn=a',
    'mail-=1',
    'mail+=3',
    'l-=',
    'title=a=b',
    'title=c',
    `jpegPhoto@=${file('f', 'hi')}`,
  );
  expect((await nomen('modify', 'p.db', 'cn=a', 'l=y', 'mail-=9')).code).toBe(7);
  expect((await json('get', 'p.db', 'cn=a'))[0].attributes).toEqual({
    cn: ['a'],
    mail: ['2', '3'],
    title: ['a=b', 'c'],
    jpegPhoto: [{ base64: 'aGk=' }],
  });
});

test('a link is followed, and a junction only if it is trusted', async () => {
  await ok('bind', 'n.db', 'a', 'text');
  await ok('bind', 'n.db', 'b', '--link', 'a');
  expect(await ok('get', 'n.db', 'b')).toBe('text\n');
  expect(await ok('get', 'n.db', 'b', '--raw')).toContain('-> a');
  await ok('bind', 'n.db', 'staff', '--url', COMPANY_LDIF);
  const name = `staff/ou=People,${SUFFIX}`;
  expect(await nomen('get', 'n.db', name)).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('--trust'),
  });
  expect((await json('get', 'n.db', name, '--trust', COMPANY_LDIF))[0].attributes.ou).toEqual(['People']);
  await ok('unbind', 'n.db', '-r', 'staff');
});

test('what watch prints as LDIF keeps a copy up to date', async () => {
  await ok('import', 'a.db', COMPANY_LDIF);
  await ok('import', 'b.db', COMPANY_LDIF);
  const watcher = start(['watch', 'a.db', '-L', '--count', '4']);
  await until(() => watcher.result.stderr.includes('Watching'));
  await ok('mkdir', 'a.db', `ou=New,${SUFFIX}`, 'l=Oslo');
  await ok('modify', 'a.db', ADA, 'title=Lead', 'mail-=');
  await ok('mv', 'a.db', '-b', SUFFIX, 'ou=People', 'ou=Staff,ou=New');
  await ok('unbind', 'a.db', `cn=\\#staff,ou=Groups,${SUFFIX}`);
  await ok('import', 'b.db', file('changes.ldif', (await watcher.done).stdout));
  expect(await ok('diff', 'a.db', 'b.db')).toBe('');
});

test('watch reports an edit of a file, and closes its JSON array when it is interrupted', async () => {
  const watcher = start(['watch', file('a.json', '{"port": 1}'), '--format', 'json']);
  await until(() => watcher.result.stderr.includes('Watching'));
  file('a.json', '{"port": 22}');
  await until(() => watcher.result.stdout.includes('port'));
  watcher.child.kill('SIGINT');
  expect(JSON.parse((await watcher.done).stdout)).toMatchObject([
    { event: 'changed', name: 'port', value: 22 },
  ]);
});
