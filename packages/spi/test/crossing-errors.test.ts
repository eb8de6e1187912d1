import { CannotProceedException, CompositeName, LinkRef, Reference } from '@nomen/naming';
import { describe, expect, it, vi } from 'vitest';
import { failure, namesOn, open, withDriver } from './helpers.js';

describe('a failure beyond a crossing', () => {
  it('has the names of the reference whose URL leads nowhere', async () => {
    const ctx = open({ trusted: { 'memory://b': {} } });
    await ctx.bind('a/gone', Reference.toUrl('memory://b?base=x/y'), null, { recursive: true });
    for (const call of [
      () => ctx.lookup('a/gone'),
      () => ctx.listBindings('a').toArray(),
      () => ctx.search('', {}, { returnObjects: true }).toArray(),
    ]) {
      const error = await failure(call());
      expect(error.code).toBe('NAME_NOT_FOUND');
      expect(namesOn(error)).toEqual([['a'], ['gone']]);
      expect(error.message).toMatch(/beyond the junction "a\/gone"/);
    }
  });

  it("says which of the caller's names led there, once", async () => {
    const [ctx, second, third] = [open(), open(), open()];
    await ctx.bind('second', second);
    await second.bind('third', third);
    await ctx.bind('dangling', new LinkRef('second/third/x'));
    const notes = async (name) => (await failure(ctx.lookup(name))).message.match(/beyond the .*/)[0];
    expect(await notes('second/third/x')).toBe('beyond the junction "second".');
    expect(await notes('dangling')).toBe('beyond the link "dangling".');
  });
});

describe("a driver's CannotProceedException", () => {
  /** Every name below `out` leaves the namespace. */
  function leaving(describeExit) {
    const raised = [];
    const { registry } = withDriver((tree) => ({
      read(name) {
        if (name.size() < 2) return tree.read(name);
        const exception = new CannotProceedException('Leaves here.');
        exception.setRemainingName(name.getSuffix(1));
        describeExit(exception);
        raised.push(exception);
        throw exception;
      },
    }));
    return { registry, raised };
  }

  it('reaches the caller itself if no factory gives a context', async () => {
    const { registry, raised } = leaving((exception) => exception.setResolvedObj('somewhere'));
    const error = await failure(open({ url: 'test:', registry }).lookup('out/x'));
    expect(error).toBe(raised[0]);
    expect(namesOn(error)).toEqual([['out'], ['x']]);
  });

  it('gives the factories its alt name, alt context and environment', async () => {
    const [alt, next] = [open(), open()];
    await next.bind('x', 1);
    const { registry } = leaving((exception) => {
      exception.setResolvedObj('somewhere');
      exception.setAltName(new CompositeName('alt/name'));
      exception.setAltNameCtx(alt);
      exception.setEnvironment({ objectFactories: ['exit'] });
    });
    const getObjectInstance = vi.fn(() => next);
    registry.registerObjectFactory('exit', { getObjectInstance });
    expect(await open({ url: 'test:', registry }).lookup('out/x')).toBe(1);
    const [[object, name, nameCtx]] = getObjectInstance.mock.calls;
    expect([object, String(name)]).toEqual(['somewhere', 'alt/name']);
    expect(nameCtx).toBe(alt);
  });

  it('goes on in a new context when its resolved object changes, and only then', async () => {
    const contexts = { a: open(), b: open() };
    for (const [host, context] of Object.entries(contexts)) await context.bind('x', host);
    let host = 'a';
    const { registry } = leaving((exception) => exception.setResolvedObj({ host }));
    const getObjectInstance = vi.fn((address) => contexts[address.host]);
    registry.registerObjectFactory('exit', { getObjectInstance });
    const ctx = open({ url: 'test:', registry, objectFactories: ['exit'] });
    expect([await ctx.lookup('out/x'), await ctx.lookup('out/x')]).toEqual(['a', 'a']);
    host = 'b';
    expect(await ctx.lookup('out/x')).toBe('b');
    expect(getObjectInstance).toHaveBeenCalledTimes(2);
  });
});
