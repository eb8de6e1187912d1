import { mkdirSync, renameSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fileWith, folder, listen, names, open, until, urlOf } from './support/contexts.js';
import { run } from './support/processes.js';

const entry = (cn, title = 'clerk') => `dn: cn=${cn},dc=test\ncn: ${cn}\ntitle: ${title}\n\n`;

async function watched(path, filter = undefined) {
  const warnings = [];
  const ctx = open(path, '', { onWarning: (warning) => warnings.push(warning.message) });
  return { ctx, warnings, heard: await listen(ctx, '', filter) };
}

describe('editing a file', () => {
  it('shows in the next lookup, with no listener, even at the same size and instant', async () => {
    const path = fileWith('a.json', '{"n": 0}');
    const ctx = open(path);
    for (let n = 1; n < 10; n++) {
      writeFileSync(path, `{"n": ${n}}`);
      expect(await ctx.lookup('n')).toBe(n);
    }
  });

  it('reports removals leaves first, then the rest parents first', async () => {
    const path = fileWith('a.json', '{"same": [1], "old": {"x": 1}, "port": 1, "kind": {"y": 1}}');
    const { heard } = await watched(path);
    writeFileSync(path, '{"port": 2, "same": [ 1 ], "kind": 3, "new": {"z": 1}}');
    await until(() => expect(heard.lines).toContain('added new/z'));
    expect(heard.lines).toEqual([
      'removed kind/y',
      'removed old/x',
      'removed old',
      'changed port',
      'changed kind',
      'added new',
      'added new/z',
    ]);
    expect([
      heard.events[3].getOldBinding().getObject(),
      heard.events[3].getNewBinding().getObject(),
    ]).toEqual([1, 2]);
  });

  it('reports entries that start or stop matching a filter', async () => {
    const path = fileWith('a.ldif', entry('a') + entry('b', 'boss') + entry('c'));
    const { heard } = await watched(path, '(title=boss)');
    writeFileSync(path, entry('c', 'intern') + entry('b') + entry('a', 'boss'));
    await until(() => expect(heard.lines).toEqual(['removed cn=b,dc=test', 'added cn=a,dc=test']));
  });

  it('is followed through one save by renaming after another', async () => {
    const path = fileWith('a.ldif', entry('a'));
    const { heard, warnings } = await watched(path);
    for (const [index, title] of ['one', 'two', 'three'].entries()) {
      writeFileSync(`${path}.tmp`, entry('a', title));
      renameSync(path, `${path}~`);
      renameSync(`${path}.tmp`, path);
      await until(() => expect(heard.lines).toHaveLength(index + 1));
      expect(heard.events[index].getNewBinding().getAttributes().first('title')).toBe(title);
    }
    expect(warnings).toEqual([]);
  });

  it("is followed when a mounted folder's link is swapped", async () => {
    const mount = folder();
    const publish = (n) => {
      mkdirSync(join(mount, `..v${n}`));
      writeFileSync(join(mount, `..v${n}`, 'app.json'), `{"n": ${n}}`);
      symlinkSync(`..v${n}`, join(mount, '..next'));
      renameSync(join(mount, '..next'), join(mount, '..data'));
      rmSync(join(mount, `..v${n - 1}`), { recursive: true, force: true });
    };
    publish(0);
    symlinkSync('..data/app.json', join(mount, 'app.json'));
    const { ctx, heard } = await watched(join(mount, 'app.json'));
    for (const n of [1, 2]) {
      publish(n);
      await until(() => expect(heard.lines).toHaveLength(n));
      expect(await ctx.lookup('n')).toBe(n);
    }
  });

  it.each([
    ['a.json', '{"a": 1, "b": 2}', '{"a": 5, "b"', /line 1.*cut short/],
    ['a.json', '{"a": 1, "b": 2}', '', /empty/],
    ['a.json', '{"a": 1, "b": 2}', undefined, /does not exist/],
    ['a.ldif', entry('a') + entry('b'), '', /half-written/],
    ['a.ldif', entry('a') + entry('b'), entry('a').slice(0, -4), /half-written/],
    ['a.ldif', entry('a') + entry('b'), entry('a') + entry('a'), /line 5.*repeated/],
  ])(
    'keeps the last good content of %s after bad save %#, and warns once',
    async (name, good, bad, message) => {
      const path = fileWith(name, good);
      const { ctx, heard, warnings } = await watched(path);
      const before = await names(ctx.search('', '(objectClass=*)'));
      if (bad === undefined) rmSync(path);
      else writeFileSync(path, bad);
      await until(() => expect(warnings).toEqual([expect.stringMatching(message)]));
      expect(await names(ctx.search('', '(objectClass=*)'))).toEqual(before);

      writeFileSync(path, name === 'a.json' ? '{"a": 1, "b": 2, "c": 3}' : good + entry('c'));
      await until(() => expect(heard.lines).toEqual([expect.stringMatching(/^added c/)]));
      expect(warnings).toHaveLength(1);
    },
  );

  it('takes a whole save from an editor that drops the final line break', async () => {
    const path = fileWith('a.ldif', entry('a'));
    const { heard, warnings } = await watched(path);
    writeFileSync(path, (entry('b') + entry('a')).trimEnd());
    await until(() => expect(heard.lines).toEqual([expect.stringMatching(/^added c/)]));
    expect(warnings).toEqual([]);
  });

  it('warns each time that the file goes missing', async () => {
    const path = fileWith('a.json', '{}');
    const { ctx, warnings } = await watched(path);
    for (const times of [1, 2]) {
      rmSync(path);
      await until(() => expect(warnings).toHaveLength(times));
      writeFileSync(path, '{}');
      await ctx.lookup('');
    }
  });

  it('loads a good save later if the process could not open it at first', async () => {
    const url = urlOf(fileWith('a.json', '{"n": 1}'));
    expect(await run('starved', url, '', { limit: '-n 500' })).toEqual(['warning', '1', '2']);
  });

  it('reports nothing for a save that pauses between two entries', async () => {
    const path = fileWith('a.ldif', entry('a') + entry('b'));
    const { ctx, heard } = await watched(path);
    writeFileSync(path, entry('a'));
    const during = names(ctx.list('dc=test'));
    // Timers fire in order, so this one comes before the provider's longer wait ends.
    setTimeout(() => writeFileSync(path, entry('a') + entry('b') + entry('c')), 100);
    expect(await during).toContain('cn=b');
    await until(() => expect(heard.lines).toEqual(['added cn=c,dc=test']));
  });

  it('reports an LDIF entry that was really deleted', async () => {
    const path = fileWith('a.ldif', `dn: dc=test\ndc: test\n\n${entry('a')}${entry('b')}`);
    const { ctx, heard } = await watched(path);
    writeFileSync(path, entry('a'));
    await until(() => expect(heard.lines).toEqual(['removed cn=b,dc=test', 'removed dc=test']));
    expect(await names(ctx.list('dc=test'))).toEqual(['cn=a']);
  });

  it('does not tell a new listener of an earlier edit', async () => {
    const path = fileWith('a.json', '{}');
    const { ctx, heard } = await watched(path);
    writeFileSync(path, '{"a": 1}');
    const late = await listen(ctx);
    writeFileSync(path, '{"a": 1, "b": 2}');
    await until(() => expect([heard.lines, late.lines]).toEqual([['added a', 'added b'], ['added b']]));
  });
});
