import { getEventListeners } from 'node:events';
import { inspect } from 'node:util';
import { CompositeName, LdapName, SizeLimitExceededException } from '@nomen/naming';
import { describe, expect, it, vi } from 'vitest';
import { failure, namesOf, namesOn, never, open, withDriver } from './helpers.js';

const on = (replace, more = {}) => {
  const { registry, opened } = withDriver(replace);
  return Object.assign(open({ url: 'test:', registry, ...more }), { opened });
};

describe('a call', () => {
  it('ends at its time-out, and says what held it up', async () => {
    const obstacle = new Error('connection refused');
    const ctx = on(() => ({ read: (_name, _wanted, call) => Object.assign(call, { obstacle }) && never() }), {
      timeout: 20,
    });
    const error = await failure(ctx.lookup('a/b'));
    expect([error.code, error.cause, error.outcomeUnknown]).toEqual(['TIME_LIMIT_EXCEEDED', obstacle, false]);
    expect(error.message).toMatch(/20 ms \(connection refused\)/);
    expect(namesOn(error)).toEqual([[], ['a', 'b']]);
  });

  it('says that a write which had left may have been applied, across a junction too', async () => {
    const inner = on(() => ({
      create: (_entry, _how, call) => Object.assign(call, { inDoubt: true }) && never(),
    }));
    const outer = open({ timeout: 20 });
    await outer.bind('j', inner, undefined, { timeout: 0 });
    const error = await failure(outer.bind('j/x', 1));
    expect([error.code, error.outcomeUnknown]).toEqual(['TIME_LIMIT_EXCEEDED', true]);
    expect(error.stack).toMatch(/outcome is unknown/);
  });

  it('writes nothing once it has timed out', async () => {
    let answer = (_value) => {};
    const ctx = on(undefined, { stateFactories: ['slow'] });
    ctx.getEnvironment().registry.registerStateFactory('slow', {
      getStateToBind: () =>
        new Promise((resolve) => {
          answer = resolve;
        }),
    });
    await failure(ctx.bind('x', 1, undefined, { timeout: 10 }));
    answer(2);
    await new Promise(setImmediate);
    expect(await namesOf(ctx.list(''))).toEqual([]);
  });

  it('shares one listener on a signal with the others, and leaves none behind', async () => {
    const ctx = on(() => ({ read: never }));
    const controller = new AbortController();
    const calls = Array.from({ length: 50 }, () => failure(ctx.lookup('x', { signal: controller.signal })));
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(1);
    controller.abort('enough');
    for (const error of await Promise.all(calls))
      expect([error.code, error.cause]).toEqual(['INTERRUPTED_NAMING', 'enough']);
    expect(getEventListeners(controller.signal, 'abort')).toHaveLength(0);
  });

  it('ends when its context closes, which closes the driver once', async () => {
    const ctx = on(() => ({ read: never }));
    const pending = failure(ctx.lookup('x'));
    await ctx.close();
    await ctx.close();
    expect((await pending).code).toBe('SERVICE_UNAVAILABLE');
    expect(ctx.opened[0].driver.close).toHaveBeenCalledTimes(1);
  });

  it('asks the driver once for a name that is there, and few times for a long one that is not', async () => {
    const ctx = on((tree) => ({ read: vi.fn((name) => tree.read(name)) }));
    await ctx.bind('a/b/c', 1, undefined, { recursive: true });
    const { read } = ctx.opened[0].driver;
    read.mockClear();
    await ctx.lookup('a/b/c');
    expect(read).toHaveBeenCalledTimes(1);
    const error = await failure(ctx.lookup(`a/b${'/x'.repeat(20_000)}`));
    expect(error.getResolvedName().toString()).toBe('a/b');
    expect(read.mock.calls.length).toBeLessThan(25);
  });

  it.each([
    ['options in the place of attributes', (ctx) => ctx.createSubcontext('a/b', { recursive: true })],
    ['a signal in the place of attributes', (ctx) => ctx.bind('a', 1, { signal: AbortSignal.abort() })],
    ['options in the place of ids', (ctx) => ctx.getAttributes('', { timeout: 1 })],
    ['no name', (ctx) => ctx.lookup()],
    ['a misspelt modification', (ctx) => ctx.modifyAttributes('', [{ op: 'replace', id: 'a', value: 'x' }])],
    ['a missing value to match', (ctx) => ctx.search('', { uid: undefined }).toArray()],
    ['no password', (ctx) => ctx.authenticate('a', undefined)],
    ['a listener with no methods', (ctx) => ctx.addNamingListener('', 'subtree', {})],
  ])('rejects %s with a TypeError', async (_title, call) => {
    expect(await failure(call(open()))).toBeInstanceOf(TypeError);
  });

  it.each(['', 'a/', 'a//b'])('does not bind the name "%s"', async (name) => {
    const ctx = open();
    await ctx.createSubcontext('a');
    expect((await failure(ctx.bind(name, 1, undefined, { recursive: true }))).code).toBe('INVALID_NAME');
  });
});

describe('results', () => {
  const entry = (name) => ({ name });

  it('are not asked for until they are read, and are freed when the reader leaves', async () => {
    const steps = [];
    const ctx = on(() => ({
      async *list() {
        steps.push('started');
        try {
          for (;;) yield [entry('a'), entry('b')];
        } finally {
          steps.push('freed');
        }
      },
    }));
    const results = ctx.list('');
    await new Promise(setImmediate);
    expect(steps).toEqual([]);
    expect((await results.first()).getName()).toBe('a');
    await vi.waitFor(() => expect(steps).toEqual(['started', 'freed']));
  });

  it("give what came before a server's limit, sorted if that was asked, and then throw", async () => {
    const ctx = on(() => ({
      *search() {
        yield [entry('a'), entry('b')];
        throw new SizeLimitExceededException('limit');
      },
    }));
    for (const sort of [undefined, 'cn']) {
      const names = [];
      const read = async () => {
        for await (const result of ctx.search('', '(cn=*)', { sort })) names.push(result.getName());
      };
      expect((await failure(read())).code).toBe('SIZE_LIMIT_EXCEEDED');
      expect(names).toEqual(['a', 'b']);
    }
  });

  it('can be aborted while a driver that never waits finds nothing', async () => {
    const ctx = on(() => ({
      *search() {
        for (;;) yield [];
      },
    }));
    const error = await failure(ctx.search('', '(cn=*)', { signal: AbortSignal.timeout(10) }).toArray());
    expect(error.code).toBe('INTERRUPTED_NAMING');
  });

  it('do not count the time of a slow reader', async () => {
    const ctx = on(() => ({ list: () => [[entry('a')], [entry('b')]] }));
    const results = ctx.list('', { timeout: 30 });
    await results.next();
    await new Promise((resolve) => setTimeout(resolve, 80));
    expect(await namesOf(results)).toEqual(['b']);
  });
});

describe('a context in dn syntax', () => {
  async function company() {
    const ctx = open({ url: 'memory:?syntax=dn&base=dc=example,dc=test' });
    await ctx.createSubcontext('');
    await ctx.createSubcontext('ou=R/D');
    await ctx.bind('cn=a\\\\b,ou=R/D', 1);
    return ctx;
  }

  it('takes a string whole, and a composite name a DN at a time', async () => {
    const ctx = await company();
    for (const name of [
      'CN=A\\5cB, OU=r/d',
      new LdapName('cn=a\\\\b,ou=R/D'),
      new CompositeName().add('ou=R/D').add('cn=a\\\\b'),
    ]) {
      expect(await ctx.lookup(name)).toBe(1);
    }
    expect(namesOn(await failure(ctx.lookup('cn=x,ou=gone,ou=R/D')))).toEqual([['ou=R/D'], ['cn=x,ou=gone']]);
    expect((await failure(ctx.lookup(new CompositeName().add('ou=R/D').add('no DN')))).code).toBe(
      'INVALID_NAME',
    );
  });

  it('composes and relativizes names, and hints at a full name given by mistake', async () => {
    const ctx = await company();
    expect(ctx.composeName('cn=a', 'ou=R/D')).toBe('cn=a,ou=R/D');
    expect(ctx.relativize('ou=R/D,DC=Example,DC=Test')).toBe('ou=R/D');
    expect(() => ctx.relativize('dc=other')).toThrow(/cannot be named from this context/);
    expect((await failure(ctx.lookup('ou=R/D,dc=example,dc=test'))).message).toMatch(/relativize/);
  });
});

describe('settings', () => {
  it('keep credentials out of JSON, the inspector and messages, yet hand them on', async () => {
    const ctx = open({
      credentials: 'hunter2',
      trusted: { 'memory://a': { credentials: 'hunter2', ldap: { tls: { key: 'hunter2' } } } },
    });
    const environment = ctx.getEnvironment();
    const refusal = await failure(open({ url: 'memory://ann:hunter2@a' }).lookup(''));
    expect(
      [JSON.stringify(environment), inspect([ctx, environment, refusal], { depth: 9 })].join(),
    ).not.toContain('hunter2');
    expect({ ...environment }.credentials).toBe('hunter2');
  });

  it('change for one context and those later got from it, and reach a new driver', async () => {
    const ctx = on(undefined, { principal: 'ann' });
    const earlier = await ctx.createSubcontext('a');
    expect(ctx.addToEnvironment('principal', 'bo')).toBe('ann');
    const later = await ctx.lookup('a');
    expect([earlier, later].map((each) => each.getEnvironment().principal)).toEqual(['ann', 'bo']);
    expect(ctx.opened.map(({ environment }) => environment.principal)).toEqual(['ann', 'bo']);
    expect(ctx.removeFromEnvironment('principal')).toBe('bo');
    expect(() => ctx.addToEnvironment('url', 'memory:')).toThrow(/cannot change/);
  });
});
