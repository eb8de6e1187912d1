import { existsSync, readdirSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { CompositeName, filter } from '@nomen/naming';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { Database } from '../src/store/database.js';
import { listen, names, newStore, open, runSql, sqlite, until } from './support/contexts.js';
import { VALUES } from './support/values.js';

const count = (length) => Array.from({ length }, (_, index) => index);

describe('a store', () => {
  it('keeps every kind of value exactly, and so do its events', async () => {
    const path = newStore();
    const heard = await listen(open(path));
    const writer = open(path);
    for (const [name, value] of Object.entries(VALUES)) await writer.bind(name, value);
    await writer.close();
    const reader = open(path);
    for (const [name, value] of Object.entries(VALUES))
      expect(await reader.lookup(name), name).toEqual(value);
    await until(() =>
      expect(heard.events.map((e) => e.getNewBinding().getObject())).toEqual(Object.values(VALUES)),
    );
  });

  // Killing a process cannot show this: only a power cut loses what was written and not synced.
  it('has SQLite sync each commit to the disk', async () => {
    const writing = vi.spyOn(Database.prototype, 'writing');
    onTestFinished(() => writing.mockRestore());
    await open(newStore()).bind('a', 1);
    const FULL = 2;
    expect(writing.mock.contexts.at(-1).value('PRAGMA file.synchronous')).toBe(FULL);
  });

  it('writes below a context as it is now, after another connection has moved or replaced it', async () => {
    const path = newStore();
    const [ours, theirs] = [open(path), open(path)];
    await ours.bind('a/b/first', 1, undefined, { recursive: true });
    await theirs.rename('a/b', 'moved');
    await expect(ours.bind('a/b/second', 2)).rejects.toMatchObject({ code: 'NAME_NOT_FOUND' });
    await theirs.createSubcontext('a/b');
    await ours.bind('a/b/second', 2);
    expect(await theirs.lookup('a/b/second')).toBe(2);
    await expect(theirs.lookup('moved/second')).rejects.toMatchObject({ code: 'NAME_NOT_FOUND' });
  });

  it('refuses an instance that needs a state factory', async () => {
    await expect(open(newStore()).bind('a', new (class Pool {})())).rejects.toThrow(/state factory/);
  });

  it('keeps any name and attribute value exactly', async () => {
    const ctx = open(newStore());
    const unit = fc.constantFrom(
      '\0',
      '\x01',
      '0',
      '\ud800',
      '\udc00',
      '😀',
      '/',
      '\\',
      '"',
      "'",
      '%',
      'a',
      'A',
      '\t',
    );
    const texts = fc.sample(fc.string({ unit, minLength: 1, maxLength: 5 }), { seed: 1, numRuns: 500 });
    const distinct = [...new Set(texts)];
    const nameOf = (text) => new CompositeName().add(text);
    const bytes = Uint8Array.of(0, 200);
    await Promise.all(
      distinct.map((text) => ctx.bind(nameOf(text), text, { note: `.${text}`, jpegPhoto: bytes })),
    );
    const listed = await ctx.listBindings('').toArray();
    expect(listed.map((item) => new CompositeName(item.getName()).get(0))).toEqual(distinct);
    for (const text of distinct) {
      expect(await ctx.lookup(nameOf(text))).toBe(text);
      expect((await ctx.getAttributes(nameOf(text))).values('note')).toEqual([`.${text}`]);
    }
    expect((await ctx.getAttributes(nameOf(texts[0]))).first('jpegPhoto')).toEqual(bytes);
  });

  it('has names of any depth', async () => {
    const ctx = open(newStore(), '?syntax=dn');
    const dn = count(300)
      .map((n) => `ou=L${n}`)
      .join(',');
    await ctx.createSubcontext(dn, { l: 'deep' }, { recursive: true });
    expect((await ctx.getAttributes(dn.toLowerCase())).first('l')).toBe('deep');
    expect(await names(ctx.search('', filter`(l=${'deep'})`))).toEqual([dn]);
  });

  it('leaves a new entry out of a running list, also after the newest was removed', async () => {
    const ctx = open(newStore());
    await Promise.all(count(40).map((n) => ctx.bind(`n${n}`, n)));
    const met = [];
    for await (const item of ctx.list('')) {
      if (met.push(item.getName()) > 1) continue;
      await ctx.unbind('n39');
      await ctx.bind('newer', 1);
    }
    expect(met).toEqual(count(39).map((n) => `n${n}`));
  });

  it('is not created by reading, listening or a write that needs an entry', async () => {
    const path = newStore();
    const ctx = open(path);
    await listen(ctx);
    expect(await names(ctx.list(''))).toEqual([]);
    expect(await names(ctx.search('', '(a=b)'))).toEqual([]);
    await ctx.unbind('a');
    await expect(ctx.lookup('a')).rejects.toMatchObject({ code: 'NAME_NOT_FOUND' });
    await expect(ctx.rename('a', 'b')).rejects.toMatchObject({ code: 'NAME_NOT_FOUND' });
    expect(readdirSync(dirname(path))).toEqual([]);
    await open(path).bind('a', 1);
    expect(await ctx.lookup('a')).toBe(1);
  });

  it('is private to its owner, and is one file once it is closed', async () => {
    const path = newStore();
    const ctx = open(path);
    await ctx.bind('a', 1);
    for (const suffix of ['', '-wal', '-shm']) expect(statSync(path + suffix).mode & 0o777).toBe(0o600);
    await ctx.close();
    expect(readdirSync(dirname(path))).toEqual(['names.db']);
  });

  it('may be compacted while it is open, and its compact copy is a store', async () => {
    const [path, copy] = [newStore(), newStore()];
    const first = open(path, '', { file: { changeLogSize: 1 } });
    await first.bind('a', 'x'.repeat(500_000));
    for (const value of [1, 2, 3]) await first.rebind('a', value);
    await first.close();
    const { size } = statSync(path);
    const ctx = open(path);
    await ctx.bind('b', 1);
    runSql(path, `VACUUM INTO '${copy}'; VACUUM`);
    const late = open(path);
    await late.lookup('b');
    runSql(path, 'PRAGMA wal_checkpoint(TRUNCATE)');
    expect(statSync(path).size).toBeLessThan(size);
    await ctx.bind('c', 1);
    await late.bind('d', 1);

    const restored = open(copy);
    expect(await restored.lookup('a')).toBe(3);
    sqlite(copy).exec('BEGIN; SELECT * FROM entries');
    await restored.bind('written beside a reader', 1, undefined, { timeout: 10_000 });
  });

  it('remembers its syntax, and refuses the other', async () => {
    const path = newStore();
    await open(path, '?syntax=dn').createSubcontext('ou=R/D', { l: 'Bern' });
    expect((await open(path).getAttributes('OU=r/d')).first('l')).toBe('Bern');
    expect(open(path).composeName('cn=a', 'ou=b').toString()).toBe('cn=a,ou=b');
    await expect(open(path, '?syntax=path').lookup('a')).rejects.toThrow(/has dn syntax/);
  });
});

describe('concurrent writes', () => {
  it('share a commit, and fail one by one', async () => {
    const path = newStore();
    const ctx = open(path);
    await ctx.lookup('');
    const results = await Promise.allSettled([
      ctx.createSubcontext('a'),
      ctx.bind('a/x', 1, { n: '1' }),
      ctx.bind('a/x', 2),
      ctx.modifyAttributes('a/x', [
        { op: 'replace', id: 'n', values: '2' },
        { op: 'remove', id: 'absent' },
      ]),
      ctx.bind('b/y', 3),
      ctx.bind('a/y', 4),
    ]);
    expect(results.map((result) => result.reason?.code ?? 'ok')).toEqual([
      'ok',
      'ok',
      'NAME_ALREADY_BOUND',
      'NO_SUCH_ATTRIBUTE',
      'NAME_NOT_FOUND',
      'ok',
    ]);
    expect(await names(ctx.search('', '(n=1)'))).toEqual(['a/x']);
    expect(sqlite(path).prepare('SELECT count(*) AS commits FROM changes').get().commits).toBe(1);
  });

  it('survive one that fails halfway, which leaves no trace', async () => {
    const path = newStore();
    const ctx = open(path);
    await ctx.createSubcontext('tree');
    await Promise.all(count(5).map((n) => ctx.bind(`tree/${n}`, n)));
    runSql(
      path,
      `CREATE TRIGGER fault BEFORE DELETE ON entries WHEN old.name = '3' BEGIN SELECT raise(ABORT, 'x'); END`,
    );
    const results = await Promise.allSettled([
      ctx.bind('a', 1),
      ctx.destroySubcontext('tree', { recursive: true }),
      ctx.bind('b', 2),
    ]);
    expect(results.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
    expect(await names(ctx.list('tree'))).toHaveLength(5);
    expect(await names(ctx.list(''))).toEqual(['tree', 'a', 'b']);
  });

  it('are dropped if they are aborted before their turn', async () => {
    const path = newStore();
    const controller = new AbortController();
    const write = open(path).bind('a', 1, undefined, { signal: controller.signal });
    controller.abort();
    await expect(write).rejects.toMatchObject({ code: 'INTERRUPTED_NAMING', outcomeUnknown: false });
    await new Promise(setImmediate);
    expect(existsSync(path)).toBe(false);
  });
});

describe('a locked store', () => {
  async function locked() {
    const path = newStore();
    const ctx = open(path);
    await ctx.bind('kept', 1);
    const other = sqlite(path);
    other.exec('BEGIN IMMEDIATE');
    return { ctx, other, path };
  }

  it('can be read, and is written once the same event loop lets go', async () => {
    const { ctx, other } = await locked();
    const write = ctx.bind('a', 2);
    expect(await ctx.lookup('kept')).toBe(1);
    // If each try at the lock blocked for long, these turns would outlast the test.
    for (const _ of count(200)) await sleep(1);
    other.exec('COMMIT');
    await write;
    expect(await ctx.lookup('a')).toBe(2);
  });

  it('ends a write at its time-out, says why, and never applies it', async () => {
    const { ctx, other } = await locked();
    const error = await ctx.bind('late', 2, undefined, { timeout: 300 }).catch((error) => error);
    expect(error).toMatchObject({ code: 'TIME_LIMIT_EXCEEDED', outcomeUnknown: false });
    expect(error.cause.message).toMatch(/locked by another process/);
    other.exec('COMMIT');
    await ctx.bind('next', 3);
    expect(await names(ctx.list(''))).toEqual(['kept', 'next']);
  });

  it('makes readers wait while another program has it to itself', async () => {
    const { ctx, other, path } = await locked();
    other.exec('COMMIT');
    await ctx.close();
    other.exec('PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE');
    const reader = open(path);
    await expect(reader.lookup('kept', { timeout: 50 })).rejects.toMatchObject({
      code: 'TIME_LIMIT_EXCEEDED',
    });
    setTimeout(() => other.close(), 50);
    expect(await reader.lookup('kept')).toBe(1);
  });
});
