import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { listen, names, newStore, open, sqlite, until, urlOf } from './support/contexts.js';
import { run, runBlocking, start } from './support/processes.js';

const count = (length) => Array.from({ length }, (_, index) => index);

describe('several processes', () => {
  it('lose no acknowledged write and leave nothing half done when they are killed', {
    timeout: 240_000,
  }, async () => {
    const path = newStore();
    const setup = open(path);
    await Promise.all([setup.createSubcontext('values'), setup.createSubcontext('trees')]);
    await setup.close();

    const acknowledged = [];
    const moment = fc.tuple(fc.integer({ min: 1, max: 150 }), fc.nat(20));
    for (const [round, moments] of fc.sample(fc.tuple(moment, moment), { seed: 4, numRuns: 10 }).entries()) {
      const kill = async ([writes, delay], index) => {
        const { child, lines, ended } = start('churn', urlOf(path), `w${round}x${index}`);
        await until(() => expect(lines.length).toBeGreaterThan(writes));
        setTimeout(() => child.kill('SIGKILL'), delay);
        expect(await ended).toBe('SIGKILL');
        acknowledged.push(...lines.map((line) => line.split(' ')));
      };
      await Promise.all(moments.map(kill));
    }

    const ctx = open(path);
    const all = new Set(await names(ctx.search('', '(objectClass=*)')));
    expect(new Set(acknowledged.map(([verb]) => verb))).toEqual(new Set(['bound', 'moved', 'destroyed']));
    for (const [verb, name] of acknowledged) {
      if (verb === 'bound') expect(await ctx.lookup(`values/${name}`)).toBe(Number(name.split('-')[2]));
      else expect(all.has(name), `${verb} ${name}`).toBe(verb === 'moved');
    }
    const trees = [...all].filter((name) => name.split('/').length === 3);
    expect(new Set(trees.map((name) => name.replace(/draft|whole|moved/, ''))).size).toBe(trees.length);
    for (const tree of trees.filter((name) => !name.includes('draft'))) {
      expect(await names(ctx.list(tree)), tree).toHaveLength(20);
      const attributes = await ctx.getAttributes(tree);
      expect(attributes.first('a')).toBe(attributes.first('b'));
    }
    const leaves = [...all].filter((name) => name.split('/').length === 4);
    expect(new Set(await names(ctx.search('', '(leaf=yes)')))).toEqual(new Set(leaves));
    const db = sqlite(path);
    expect(db.prepare('PRAGMA integrity_check').get().integrity_check).toBe('ok');
    expect(
      db.prepare('SELECT id FROM entries WHERE id > 1 AND parent NOT IN (SELECT id FROM entries)').all(),
    ).toEqual([]);
  });

  it('have exactly one winner for each name, also while they race to create the store', async () => {
    const path = newStore();
    const racers = ['a', 'b', 'c'].map((name) => ({ name, ...start('race', urlOf(path), name) }));
    await until(() => expect(racers.map(({ lines }) => lines[0])).toEqual(['ready', 'ready', 'ready']));
    for (const { child } of racers) child.stdin.write('go\n');
    expect(await Promise.all(racers.map(({ ended }) => ended))).toEqual([0, 0, 0]);
    const ctx = open(path);
    for (const n of count(100)) {
      const winner = await ctx.lookup(`n${n}`);
      for (const { name, lines } of racers)
        expect(lines[n + 1]).toBe(name === winner ? 'ok' : 'NAME_ALREADY_BOUND');
    }
  });

  it('may open and close it all the time', async () => {
    const path = newStore();
    await Promise.all(['a', 'b', 'c'].map((name) => run('visits', urlOf(path), name)));
    expect(await names(open(path).list(''))).toHaveLength(3 * 60);
  });

  it("hear each other's changes in commit order", async () => {
    const path = newStore();
    const ctx = open(path);
    const heard = await listen(ctx);
    await Promise.all([
      run('sequence', urlOf(path), 'a'),
      run('sequence', urlOf(path), 'b'),
      ctx.bind('own', 1),
    ]);
    await until(() => expect(heard.lines).toHaveLength(201));
    expect(heard.lines).toEqual((await names(ctx.list(''))).map((name) => `added ${name}`));
  });
});

describe('the change log', () => {
  it('stays bounded, and a listener that fell behind it is told', async () => {
    const path = newStore();
    const writer = open(path, '', { file: { changeLogSize: 10_000 } });
    const current = await listen(writer);
    for (const n of count(100)) await writer.rebind('a', `${n}`.repeat(500));
    const db = sqlite(path);
    expect(db.prepare('SELECT sum(size) AS size FROM changes').get().size).toBeLessThan(16_000);
    await until(() => expect(current.lines).toHaveLength(100));

    // The listener's process stands still while the other one writes.
    const stalled = await listen(open(path));
    runBlocking('flood', urlOf(path));
    await until(() => expect(stalled.failures).toMatchObject([{ code: 'LIMIT_EXCEEDED' }]));
    expect(stalled.failures[0].message).toMatch(/fell behind/);
    expect(stalled.lines).toEqual([]);
  });

  it('holds a commit whole, even one that is larger than the log', async () => {
    const ctx = open(newStore(), '', { file: { changeLogSize: 100 } });
    await ctx.createSubcontext('a');
    await Promise.all(count(600).map((n) => ctx.bind(`a/${n}`, 'x'.repeat(1000))));
    const heard = await listen(ctx);
    await ctx.destroySubcontext('a', { recursive: true });
    await until(() => expect(heard.lines).toEqual([...count(600).map((n) => `removed a/${n}`), 'removed a']));
  });

  it('tells a listener inside a moved subtree, though the subtree has gone since', async () => {
    const path = newStore();
    const writer = open(path);
    await writer.bind('a/b/c', 1, undefined, { recursive: true });
    const heard = await listen(open(path), 'a/b/c');
    await Promise.all([writer.rename('a', 'z'), writer.destroySubcontext('z', { recursive: true })]);
    await until(() => expect(heard.lines).toEqual(['renamed a/b/c']));
  });

  it('tells a listener inside a moved subtree that is too large to log', async () => {
    const ctx = open(newStore());
    await ctx.createSubcontext('a');
    await Promise.all(count(30).map((n) => ctx.bind(`a/${n}`, 'x'.repeat(50_000))));
    const heard = await listen(ctx, 'a/29');
    await ctx.rename('a', 'z');
    await until(() => expect(heard.lines).toEqual(['renamed a/29']));
  });
});
