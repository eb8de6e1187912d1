import {
  CannotProceedException,
  CompositeName,
  DirectoryManager,
  DirStateFactory,
  InitialContext,
  NamingManager,
  Reference,
  StringRefAddr,
} from '@nomen/naming';
import { describe, expect, it, vi } from 'vitest';
import { z } from 'zod';
import { failure, namesOf, newRegistry, open, withDriver } from './helpers.js';

/** An environment that names one factory for each answer, in order. */
function answering(kind, ...answers) {
  const registry = newRegistry();
  const spies = answers.map((answer) => vi.fn(typeof answer === 'function' ? answer : () => answer));
  for (const [index, spy] of spies.entries()) {
    if (kind === 'object') registry.registerObjectFactory(`f${index}`, { getObjectInstance: spy });
    else registry.registerStateFactory(`f${index}`, { getStateToBind: spy });
  }
  return {
    spies,
    registry,
    environment: { registry, [`${kind}Factories`]: spies.map((_spy, index) => `f${index}`) },
  };
}

describe('the search for an object factory', () => {
  const instance = (stored, environment) => NamingManager.getObjectInstance(stored, null, null, environment);

  it('takes the first answer that is not null, a falsy one too, and else the stored object', async () => {
    const { environment, spies } = answering('object', null, undefined, 0, 'late');
    expect(await instance('stored', environment)).toBe(0);
    expect(spies[3]).not.toHaveBeenCalled();
    expect(await instance('stored', answering('object', null).environment)).toBe('stored');
  });

  it('asks only the factory that a reference names, and never loads one', async () => {
    const { environment } = answering('object', 'first', 'second', null);
    expect(await instance(new Reference('C', [], 'f1'), environment)).toBe('second');
    expect(await instance({ getReference: () => new Reference('C', [], 'f1') }, environment)).toBe('second');
    for (const reference of [
      new Reference('C', [], 'f2'),
      new Reference('C', [], 'node:fs', 'file:///x.js'),
    ]) {
      expect(await instance(reference, environment)).toBe(reference);
    }
  });

  it('tries URLs before the list, passing over unknown schemes and stopping at an untrusted one', async () => {
    const { environment, registry } = answering('object', 'listed');
    await open({ url: 'memory://a', registry }).bind('x', 'at the URL');
    const urls = (...list) =>
      new Reference(
        'C',
        list.map((url) => new StringRefAddr('URL', url)),
      );
    const trusting = { ...environment, trusted: { 'memory://a': {} } };
    expect(await instance(urls('jdbc:x', 'memory://a?base=x'), trusting)).toBe('at the URL');
    expect(await instance(urls('jdbc:x'), trusting)).toBe('listed');
    expect((await failure(instance(urls('memory://b', 'memory://a'), trusting))).code).toBe('NO_PERMISSION');
  });

  it("asks the provider's factories after the environment's", async () => {
    const { registry } = withDriver(() => ({ objectFactories: ['provider'] }));
    registry.registerObjectFactory('provider', { getObjectInstance: (stored) => `provider ${stored}` });
    registry.registerObjectFactory('own', { getObjectInstance: (stored) => (stored === 1 ? 'own 1' : null) });
    const ctx = open({ url: 'test:', registry, objectFactories: ['own'] });
    for (const n of [1, 2]) await ctx.bind(`x${n}`, n);
    expect([await ctx.lookup('x1'), await ctx.lookup('x2')]).toEqual(['own 1', 'provider 2']);
  });

  it('leaves everything to a builder, which is set once', async () => {
    const { environment } = answering('object', 'listed');
    const builder = { createObjectFactory: () => ({ getObjectInstance: () => 'built' }) };
    NamingManager.setObjectFactoryBuilder(builder, environment);
    expect(await instance(new Reference('C', [], 'f0'), environment)).toBe('built');
    expect(() => NamingManager.setObjectFactoryBuilder(builder, environment)).toThrow(TypeError);
  });

  it("ends at a factory that throws, with that factory's own error", async () => {
    const error = new Error('broken');
    const { environment, spies } = answering('object', () => Promise.reject(error), 'late');
    const ctx = open(environment);
    await ctx.bind('x', 1);
    expect(await failure(ctx.lookup('x'))).toBe(error);
    expect(spies[1]).not.toHaveBeenCalled();
  });

  it('passes attributes only through DirectoryManager, and lets no factory change what the caller has', async () => {
    const { environment, spies } = answering(
      'object',
      (_stored, name, _ctx, own, attributes) => {
        name.add('more');
        own.objectFactories.length = 0;
        attributes?.remove('cn');
      },
      null,
    );
    const name = new CompositeName('a');
    await NamingManager.getObjectInstance(1, name, null, environment);
    await DirectoryManager.getObjectInstance(1, name, null, environment, { cn: 'x' });
    expect(
      spies[1].mock.calls.map((call) => [call.length, call[1].toString(), call[4]?.first('cn')]),
    ).toEqual([
      [4, 'a', undefined],
      [5, 'a', 'x'],
    ]);
    expect([name.size(), environment.objectFactories.length]).toEqual([1, 2]);
  });
});

describe('a context', () => {
  it('runs factories for lookup, listBindings and returnObjects, but not for list or raw', async () => {
    const { environment } = answering('object', (stored, name) => `${stored} at ${name}`);
    const ctx = open(environment);
    await ctx.bind('a/x', 1, undefined, { recursive: true });
    const objects = async (results) => (await results.toArray()).map((result) => result.getObject());
    expect(await objects(ctx.listBindings('a'))).toEqual(['1 at a/x']);
    expect(await objects(ctx.search('a', {}, { scope: 'onelevel', returnObjects: true }))).toEqual([
      '1 at a/x',
    ]);
    expect(await objects(ctx.listBindings('a', { raw: true }))).toEqual([1]);
    expect(await ctx.lookup('a/x', { raw: true })).toBe(1);
    expect((await ctx.list('a').first()).getClassName()).toBe('Number');
  });

  it('stores an object wholly as attributes, and builds it again', async () => {
    const { environment, registry } = answering('state', null, (point, _name, _ctx, _env, attributes) => {
      attributes.put('x', String(point.x));
      return new DirStateFactory.Result(null, attributes);
    });
    registry.registerObjectFactory('points', {
      getObjectInstance: (_stored, _name, _ctx, _env, attributes) => ({ x: Number(attributes.first('x')) }),
    });
    const ctx = open({ ...environment, objectFactories: ['points'] });
    await ctx.bind('p', { x: 3 }, { note: 'kept' });
    expect((await ctx.getAttributes('p')).toJSON()).toEqual({ note: ['kept'], x: ['3'] });
    expect(await ctx.lookup('p')).toEqual({ x: 3 });
    expect(await namesOf(ctx.list('p'))).toEqual([]);
  });

  it('checks a lookup against a schema, and says where it does not fit', async () => {
    const ctx = open();
    await ctx.bind('db', { port: '5432' });
    expect(await ctx.lookup('db', { schema: z.object({ port: z.coerce.number() }) })).toEqual({ port: 5432 });
    const error = await failure(ctx.lookup('db', { schema: z.object({ port: z.number() }) }));
    expect(error.message).toMatch(/"db" does not fit the schema: port: /);
  });

  it('stands for whatever an initial context factory builder gives', async () => {
    const registry = newRegistry();
    const getInitialContext = (environment) => new InitialContext({ ...environment, url: 'memory://built' });
    await open({ url: 'memory://built', registry }).bind('x', 1);
    expect(NamingManager.hasInitialContextFactoryBuilder({ registry })).toBe(false);
    NamingManager.setInitialContextFactoryBuilder(
      { createInitialContextFactory: () => ({ getInitialContext }) },
      { registry },
    );
    const ctx = open({ url: undefined, registry });
    expect([await ctx.lookup('x'), await namesOf(ctx.list('')), ctx.getNameInNamespace()]).toEqual([
      1,
      ['x'],
      '',
    ]);
    expect(await (await NamingManager.getInitialContext({ registry })).lookup('x')).toBe(1);
  });
});

describe('NamingManager', () => {
  it('gives a URL context only for a known scheme', async () => {
    const environment = { registry: newRegistry(), trusted: { 'memory://a': {} } };
    await using ctx = await NamingManager.getURLContext('memory', environment);
    await ctx.bind('memory://a?base=x', 1);
    expect(await ctx.lookup('memory://a?base=x')).toBe(1);
    expect(await NamingManager.getURLContext('ldap', environment)).toBeUndefined();
  });

  it('goes on in the context that the factories give, or throws the exception back', async () => {
    const next = open();
    const { environment, spies } = answering('object', (stored) => (stored === 'gate' ? next : 'no context'));
    const exception = new CannotProceedException();
    exception.setEnvironment(environment);
    exception.setAltName(new CompositeName('a'));
    exception.setResolvedObj('gate');
    expect(await DirectoryManager.getContinuationDirContext(exception)).toBe(next);
    expect(spies[0].mock.calls[0][1].toString()).toBe('a');
    exception.setResolvedObj('wall');
    expect(await failure(NamingManager.getContinuationContext(exception))).toBe(exception);
  });
});
