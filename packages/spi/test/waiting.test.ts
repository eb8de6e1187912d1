import { Attributes, CompositeName } from '@nomen/naming';
import { describe, expect, it } from 'vitest';
import { failure, namesOf, never, newRegistry, open, withDriver } from './helpers.js';

describe('arguments that the caller changes after the call', () => {
  it('do not reach a list or search that has not been read yet', async () => {
    const ctx = open();
    await ctx.bind('a/x', 1, { team: 'red' }, { recursive: true });
    const [name, wanted] = [new CompositeName('a'), new Attributes({ team: 'red' })];
    const [listed, found] = [ctx.list(name), ctx.search(name, wanted)];
    name.add('other');
    wanted.put('team', 'blue');
    expect([await namesOf(listed), await namesOf(found)]).toEqual([['x'], ['a/x']]);
  });

  it('do not reach a rename', async () => {
    const ctx = open();
    await ctx.bind('a', 1);
    const to = new CompositeName('b');
    const renaming = ctx.rename('a', to);
    to.add('other');
    await renaming;
    expect(await namesOf(ctx.list(''))).toEqual(['b']);
  });

  it('do not reach a call that waits for its driver', async () => {
    const ctx = open({ url: 'test:', registry: withDriver(() => ({ ready: async () => {} })).registry });
    const name = new CompositeName('a');
    const binding = ctx.bind(name, 1);
    name.add('other');
    await binding;
    expect(await ctx.lookup('a')).toBe(1);
  });
});

it('an initial context factory that rejected is asked again by the next call', async () => {
  const [registry, real] = [newRegistry(), open()];
  await real.bind('a', 1);
  const answers = [() => Promise.reject(new Error('not yet')), async () => real];
  registry.setInitialContextFactoryBuilder({
    createInitialContextFactory: () => ({ getInitialContext: answers.shift() }),
  });
  const ctx = open({ registry });
  expect((await failure(ctx.lookup('a'))).message).toBe('not yet');
  expect(await ctx.lookup('a')).toBe(1);
});

it('a signal stops the making of very many ancestors', async () => {
  const controller = new AbortController();
  const options = { recursive: true, signal: controller.signal };
  const ctx = open({ url: 'test:', registry: withDriver().registry });
  const binding = ctx.bind(Array(2000).fill('a').join('/'), 1, null, options);
  setImmediate(() => controller.abort());
  expect((await failure(binding)).code).toBe('INTERRUPTED_NAMING');
});

it("a lookup's time-out holds for an async schema", async () => {
  const ctx = open();
  await ctx.bind('a', 1);
  const schema = { '~standard': { validate: never } };
  expect((await failure(ctx.lookup('a', { schema, timeout: 5 }))).code).toBe('TIME_LIMIT_EXCEEDED');
});
