import { InitialContext, Registry } from '@nomen/naming';
import { memoryProvider } from '@nomen/provider-memory';
import { describe, expect, it } from 'vitest';

const open = (url = 'memory:') => new InitialContext({ url, registry: new Registry().use(memoryProvider) });
const recursive = { recursive: true };

describe('a memory tree', () => {
  it('holds the deepest DN in memory that is linear in its length', async () => {
    const ctx = open('memory:?syntax=dn');
    const name = Array(16_000).fill('o=a').join(',');
    const before = process.memoryUsage().heapUsed;
    await ctx.bind(name, 1, null, recursive);
    // A full name on each ancestor would take a gigabyte.
    expect(process.memoryUsage().heapUsed - before).toBeLessThan(200e6);
    expect(await ctx.lookup(name)).toBe(1);
    await ctx.unbind(name);
    expect(await ctx.list('').toArray()).toEqual([]);
  });

  it('makes the ancestors of the deepest path, and tells listeners of new ones, parents first', async () => {
    const ctx = open();
    const name = Array(32_000).fill('a').join('/');
    await ctx.bind(name, 1, null, recursive);
    expect(await ctx.lookup(name)).toBe(1);

    const events = await ctx.watch('');
    await ctx.bind('a/b/c/d', 2, null, recursive);
    const added = [];
    for await (const event of events) if (added.push(event.getNewBinding().getName()) === 3) break;
    expect(added).toEqual(['a/b', 'a/b/c', 'a/b/c/d']);
  });

  it('changes nothing when a rename would make a name below it too long', async () => {
    const ctx = open();
    const long = 'x'.repeat(40_000);
    await ctx.bind(`a/${long}`, 1, null, recursive);
    await expect(ctx.rename('a', long)).rejects.toMatchObject({ code: 'INVALID_NAME' });
    expect(await ctx.lookup(`a/${long}`)).toBe(1);
  });

  it.each([
    ['list', (ctx) => ctx.list('in')],
    ['search', (ctx) => ctx.search('in', '(kind=item)')],
  ])('leaves out of a %s what was moved away or removed before it was reached', async (_, ask) => {
    const ctx = open();
    await ctx.createSubcontext('out');
    for (let i = 0; i < 1000; i++) await ctx.bind(`in/${i}`, i, { kind: 'item' }, recursive);
    const results = ask(ctx);
    await results.next();
    await ctx.rename('in/999', 'out/moved');
    await ctx.unbind('in/998');
    const rest = await results.toArray();
    expect(rest).toHaveLength(997);
    expect(rest.at(-1).getNameInNamespace()).toBe('in/997');
  });
});

it("refuses a DN whose naming value is not of its attribute's type", async () => {
  const ctx = open('memory:?syntax=dn');
  await ctx.createSubcontext('uidNumber=7');
  await expect(ctx.createSubcontext('uidNumber=abc')).rejects.toMatchObject({ code: 'INVALID_NAME' });
  await expect(ctx.rename('uidNumber=7', 'uidNumber=abc')).rejects.toMatchObject({ code: 'INVALID_NAME' });
  expect((await ctx.list('').toArray()).map((child) => child.getName())).toEqual(['uidNumber=7']);
});
