import { Binding, EventContext, Filter, LinkRef, NamingEvent, Reference } from '@nomen/naming';
import { describe, expect, it, vi } from 'vitest';
import { failure, namesOn, open } from './helpers.js';

function recorder(more = {}) {
  const lines = [];
  const note = (event) =>
    lines.push(`${event.getType()} ${event.getOldBinding()?.getName()} ${event.getNewBinding()?.getName()}`);
  const listener = {
    lines,
    objectAdded: note,
    objectRemoved: note,
    objectRenamed: note,
    objectChanged: note,
    ...more,
  };
  return Object.assign(listener, { hears: (...due) => vi.waitFor(() => expect(lines).toEqual(due), 10_000) });
}

describe('a listener', () => {
  it("is called after the writer's call has resolved", async () => {
    const ctx = open();
    const order = [];
    await ctx.addNamingListener('', EventContext.SUBTREE_SCOPE, { objectAdded: () => order.push('heard') });
    await ctx.bind('x', 1);
    order.push('written');
    await vi.waitFor(() => expect(order).toEqual(['written', 'heard']));
  });

  it('that throws or hangs harms nobody, and its error is reported', async () => {
    const onWarning = vi.fn();
    const ctx = open({ onWarning });
    const error = new Error('broken');
    const hanging = vi.fn(() => new Promise(() => {}));
    const healthy = recorder();
    for (const listener of [
      { objectAdded: () => Promise.reject(error) },
      { objectAdded: hanging },
      healthy,
    ]) {
      await ctx.addNamingListener('', 'subtree', listener);
    }
    for (const name of ['x', 'y']) await ctx.bind(name, 1);
    await healthy.hears('0 undefined x', '0 undefined y');
    await vi.waitFor(() =>
      expect(onWarning.mock.calls.map(([warning]) => warning.cause)).toEqual([error, error]),
    );
    expect(hanging).toHaveBeenCalledTimes(1);
  });

  it('is removed from all its targets at once, and only on its own context', async () => {
    const ctx = open();
    const other = await ctx.lookup('');
    const [listener, witness] = [recorder(), recorder()];
    for (const target of ['a', 'b']) await ctx.addNamingListener(target, 'object', listener);
    await ctx.addNamingListener('', 'subtree', witness);
    await other.removeNamingListener(listener);
    await ctx.bind('a', 1);
    await listener.hears('0 undefined a');
    await ctx.rebind('a', 2);
    await ctx.removeNamingListener(listener);
    await ctx.bind('b', 1);
    await witness.hears('0 undefined a', '3 a a', '0 undefined b');
    expect(listener.lines).toHaveLength(1);
  });

  it('hears of the topmost entries in its scope when an ancestor is renamed', async () => {
    const ctx = open();
    await ctx.bind('a/b/c/d', 1, { tag: 'x' }, { recursive: true });
    const [below, level, filtered, waiting] = [recorder(), recorder(), recorder(), recorder()];
    await ctx.addNamingListener('a/b/c', 'subtree', below);
    await ctx.addNamingListener('a', 'onelevel', level);
    await ctx.addNamingListener('', '(tag=x)', undefined, filtered);
    await ctx.addNamingListener('z/b', 'subtree', waiting);
    await ctx.rename('a', 'z');
    await below.hears('2 a/b/c undefined');
    await level.hears('2 a/b undefined');
    await filtered.hears('2 a/b/c/d z/b/c/d');
    await waiting.hears('2 undefined z/b');
  });

  it('needs a context for one level, but not for a subtree', async () => {
    const ctx = open();
    await ctx.bind('x', 1);
    expect((await failure(ctx.watch('x', { scope: 'onelevel' }))).code).toBe('NOT_CONTEXT');
    const events = await ctx.watch('x');
    await ctx.rebind('x', 2);
    const event = await events.first();
    expect([event.getOldBinding().getObject(), event.getNewBinding().getObject()]).toEqual([1, 2]);
  });

  it('hears through links and junctions under its own names, from its own context', async () => {
    const ctx = open({ trusted: { 'memory://a': {} } });
    await ctx.bind('j', Reference.toUrl('memory://a'));
    await ctx.bind('l', new LinkRef('j'));
    const events = await ctx.watch('l');
    await ctx.bind('j/x', 1);
    const event = await events.first();
    expect(event.getNewBinding().getName()).toBe('l/x');
    expect(event.getSource()).toBe(ctx);
  });

  it('is told when the context beyond a junction closes', async () => {
    const [ctx, inner] = [open(), open()];
    await ctx.bind('j', inner);
    const events = await ctx.watch('j');
    await inner.close();
    expect((await failure(events.next())).code).toBe('SERVICE_UNAVAILABLE');
  });

  it('gets 100,000 waiting events, and is then told that it fell behind', async () => {
    const ctx = open();
    const events = await ctx.watch('x');
    for (let n = 0; n < 100_010; n++) await ctx.rebind('x', n);
    let heard = 0;
    const read = async () => {
      for await (const _event of events) heard++;
    };
    expect((await failure(read())).message).toMatch(/100,000/);
    expect(heard).toBe(100_000);
  });

  it('on another name is not even asked whether an entry matches', async () => {
    const ctx = open();
    for (let n = 0; n < 10_000; n++)
      await ctx.addNamingListener(`other${n}`, '(a=b)', {}, { objectAdded() {} });
    const matches = vi.spyOn(Filter.prototype, 'matches');
    await ctx.bind('x', 1);
    expect(matches).not.toHaveBeenCalled();
    await ctx.bind('other7', 1);
    expect(matches).toHaveBeenCalledTimes(1);
    matches.mockRestore();
  });
});

describe('watch', () => {
  it('ends with its signal', async () => {
    const controller = new AbortController();
    const events = await open().watch('', { signal: controller.signal });
    const next = failure(events.next());
    controller.abort('enough');
    expect((await next).cause).toBe('enough');
  });
});

describe('NamingEvent', () => {
  it('calls the method for its type at once', () => {
    const listener = recorder();
    new NamingEvent(
      open(),
      NamingEvent.OBJECT_RENAMED,
      new Binding('new', 1),
      new Binding('old', 1),
    ).dispatch(listener);
    expect(listener.lines).toEqual(['2 old new']);
  });
});

describe('delivery', () => {
  it('keeps up with a loop of more writes than a listener may be behind by', async () => {
    const ctx = open();
    const heard = { count: 0, early: 0, failure: undefined };
    let written = 0;
    await ctx.addNamingListener('', 'subtree', {
      objectChanged(event) {
        heard.count++;
        if (event.getNewBinding().getObject() > written) heard.early++;
      },
      namingExceptionThrown: (event) => (heard.failure = event.getException()),
    });
    await ctx.bind('counter', 0);
    for (; written < 110_000; written++) await ctx.rebind('counter', written + 1);
    await vi.waitFor(() => expect(heard).toEqual({ count: 110_000, early: 0, failure: undefined }), 30_000);
  });

  it('goes on after a listener throws something that has no string', async () => {
    const onWarning = vi.fn();
    const ctx = open({ onWarning });
    const listener = recorder({ objectAdded: () => Promise.reject(Object.create(null)) });
    await ctx.addNamingListener('', 'subtree', listener);
    await ctx.bind('a', 1);
    await ctx.unbind('a');
    await listener.hears('1 a undefined');
    expect(onWarning.mock.calls[0][0].message).toMatch(/A naming listener threw/);
  });

  it('reports a rename between names that differ only by a NUL for a separator', async () => {
    const ctx = open();
    const listener = recorder();
    await ctx.createSubcontext('a');
    await ctx.bind('a\0b', 1);
    await ctx.addNamingListener('', 'subtree', listener);
    await ctx.rename('a\0b', 'a/b');
    expect(await ctx.lookup('a/b')).toBe(1);
    await listener.hears('2 a\0b a/b');
  });

  it('names the junction whose context was closed', async () => {
    const [ctx, other] = [open(), open()];
    await ctx.bind('other', other);
    const events = await ctx.watch('other/a');
    await other.close();
    expect(namesOn(await failure(events.next()))).toEqual([['other'], ['a']]);
  });
});
