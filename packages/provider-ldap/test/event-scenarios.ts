import { LdapName, matching } from '@nomen/naming';
import { until } from '@nomen/test-servers';
import { expect, it } from 'vitest';
import { EVERYTHING } from './helpers.js';

const keyOf = (name) => matching.dnKey(new LdapName(name));

/** A listener that writes each event down as a line, such as `renamed cn=a -> cn=b`. */
export class Log {
  lines = [];
  events = [];
  failure;
  #heard = 0;

  static async on(ctx, target, { scope = 'subtree', filter } = {}) {
    const log = new this();
    if (filter) await ctx.addNamingListener(target, filter, { scope }, log);
    else await ctx.addNamingListener(target, scope, log);
    return log;
  }

  note(line, event) {
    this.lines.push(line.toLowerCase());
    this.events.push(event);
  }

  objectAdded(event) {
    this.note(`added ${event.getNewBinding().getName()}`, event);
  }
  objectRemoved(event) {
    this.note(`removed ${event.getOldBinding().getName()}`, event);
  }
  objectChanged(event) {
    this.note(`changed ${event.getNewBinding().getName()}`, event);
  }
  objectRenamed(event) {
    const [from, to] = [event.getOldBinding(), event.getNewBinding()].map((it) => it?.getName() ?? 'outside');
    this.note(`renamed ${from} -> ${to}`, event);
  }
  namingExceptionThrown(event) {
    this.failure = event.getException();
  }

  /** The lines that came since the last call, once there are `count` of them. */
  async next(count = 1) {
    await until(
      () => this.lines.length >= this.#heard + count || this.failure,
      `${count} more events`,
      40_000,
    );
    const lines = this.lines.slice(this.#heard);
    this.#heard = this.lines.length;
    return lines;
  }
}

/** A copy of a subtree's descriptions, kept from events alone. It notes each event that makes no sense. */
export class Copy extends Log {
  entries = new Map();
  nonsense = [];

  static async read(ctx, target, filter = EVERYTHING) {
    const results = await ctx.search(target, filter).toArray();
    return new Map(
      results.map((it) => [keyOf(it.getName()), it.getAttributes().values('description').join()]),
    );
  }

  static async of(ctx, target, filter) {
    const entries = await Copy.read(ctx, target, filter);
    const copy = await Copy.on(ctx, target, { filter });
    copy.entries = entries;
    return copy;
  }

  note(line, event) {
    super.note(line, event);
    const [from, to] = [event.getOldBinding(), event.getNewBinding()].map((it) => it && keyOf(it.getName()));
    if (from !== undefined ? !this.entries.has(from) : this.entries.has(to)) this.nonsense.push(line);
    const below = line.startsWith('renamed')
      ? [...this.entries].filter(([key]) => key.startsWith(`${from},`))
      : [];
    this.entries.delete(from);
    for (const [key] of below) this.entries.delete(key);
    if (to === undefined) return;
    for (const [key, value] of below) this.entries.set(to + key.slice(from.length), value);
    this.entries.set(to, event.getNewBinding().getAttributes().values('description').join());
  }

  async catchesUpWith(expected) {
    const text = (entries) => JSON.stringify([...entries].sort());
    await until(() => text(this.entries) === text(expected) || this.failure, 'the copy', 40_000).catch(
      () => {},
    );
    expect(this.failure).toBeUndefined();
    expect(this.entries).toEqual(expected);
  }
}

export const unit = (ctx, name) => ctx.createSubcontext(name, { objectClass: 'organizationalUnit' });

export const describeAs = (ctx, name, text) =>
  ctx.modifyAttributes(name, [{ op: 'replace', id: 'description', values: text }]);

let areas = 0;

/** A fresh part of the directory, as a context for the writer and one for the listener. */
export async function area(writer, listener) {
  const name = `ou=area${++areas}`;
  const write = await unit(writer, name);
  await unit(write, 'ou=in');
  await unit(write, 'ou=out');
  return { write, listen: await listener.lookup(name) };
}

/** What every mechanism must report alike. `connect` gives a writer, a listener and the listener's proxy. */
export function eventScenarios(connect) {
  it('reports add, change, rename, move out of scope and delete', async () => {
    const { writer, listener } = await connect();
    const { write, listen } = await area(writer, listener);
    await unit(write, 'ou=old,ou=in');
    const log = await Log.on(listen, 'ou=in');

    await unit(write, 'ou=a,ou=in');
    expect(await log.next()).toEqual(['added ou=a,ou=in']);
    await describeAs(write, 'ou=a,ou=in', 'new');
    expect(await log.next()).toEqual(['changed ou=a,ou=in']);
    expect(log.events.at(-1).getNewBinding().getAttributes().first('description')).toBe('new');
    await write.rename('ou=a,ou=in', 'ou=b,ou=in');
    expect(await log.next()).toEqual(['renamed ou=a,ou=in -> ou=b,ou=in']);
    await write.rename('ou=b,ou=in', 'ou=b,ou=out');
    expect(await log.next()).toEqual(['renamed ou=b,ou=in -> outside']);
    await write.unbind('ou=old,ou=in');
    expect(await log.next()).toEqual(['removed ou=old,ou=in']);
  });

  it('reports the matching entries below one that does not match and moves', async () => {
    const { writer, listener } = await connect();
    const { write, listen } = await area(writer, listener);
    await unit(write, 'ou=team,ou=in');
    await unit(write, 'ou=x,ou=team,ou=in');
    const log = await Log.on(listen, 'ou=in', { filter: '(ou=x)' });
    await write.rename('ou=team,ou=in', 'ou=crew,ou=in');
    expect(await log.next()).toEqual(['renamed ou=x,ou=team,ou=in -> ou=x,ou=crew,ou=in']);
    await write.rename('ou=crew,ou=in', 'ou=crew,ou=out');
    expect(await log.next()).toEqual(['renamed ou=x,ou=crew,ou=in -> outside']);
  });

  it('tells a listener whose target is renamed away', async () => {
    const { writer, listener } = await connect();
    const { write, listen } = await area(writer, listener);
    await unit(write, 'ou=x,ou=in');
    const log = await Log.on(listen, 'ou=x,ou=in', { scope: 'object' });
    await write.rename('ou=in', 'ou=elsewhere');
    await until(() => log.failure, 'the failure', 40_000);
    expect(log.lines).toEqual(['renamed ou=x,ou=in -> outside']);
    expect(log.failure.code).toBe('NAME_NOT_FOUND');
  });

  it('does not repeat after an outage what it reported before', async () => {
    const { writer, listener, proxy } = await connect();
    const { write, listen } = await area(writer, listener);
    for (const name of ['edited', 'moved']) await unit(write, `ou=${name},ou=in`);
    const log = await Log.on(listen, 'ou=in');
    await unit(write, 'ou=new,ou=in');
    await describeAs(write, 'ou=edited,ou=in', 'new');
    await write.rename('ou=moved,ou=in', 'ou=there,ou=in');
    expect(await log.next(3)).toHaveLength(3);

    proxy.refuse();
    proxy.reset();
    await unit(write, 'ou=during,ou=in');
    proxy.refuse(false);
    expect(await log.next()).toEqual(['added ou=during,ou=in']);
    await unit(write, 'ou=after,ou=in');
    expect(await log.next()).toEqual(['added ou=after,ou=in']);
  });

  it("gives each entry's net change once after an outage", async () => {
    const { writer, listener, proxy } = await connect();
    const { write, listen } = await area(writer, listener);
    for (const name of ['same', 'edited', 'gone', 'moved', 'left', 'team', 'x,ou=team'])
      await unit(write, `ou=${name},ou=in`);
    const log = await Log.on(listen, 'ou=in');

    proxy.refuse();
    proxy.reset();
    for (const text of ['one', 'two']) await describeAs(write, 'ou=edited,ou=in', text);
    await write.unbind('ou=gone,ou=in');
    await write.rename('ou=moved,ou=in', 'ou=halfway,ou=in');
    await write.rename('ou=halfway,ou=in', 'ou=gone,ou=in');
    await write.rename('ou=left,ou=in', 'ou=left,ou=out');
    await write.rename('ou=team,ou=in', 'ou=crew,ou=in');
    await unit(write, 'ou=brief,ou=in');
    await write.unbind('ou=brief,ou=in');
    await unit(write, 'ou=new,ou=in');
    proxy.refuse(false);

    expect((await log.next(6)).sort()).toEqual([
      'added ou=new,ou=in',
      'changed ou=edited,ou=in',
      'removed ou=gone,ou=in',
      'renamed ou=left,ou=in -> outside',
      'renamed ou=moved,ou=in -> ou=gone,ou=in',
      'renamed ou=team,ou=in -> ou=crew,ou=in',
    ]);
    await write.unbind('ou=x,ou=crew,ou=in');
    expect(await log.next()).toEqual(['removed ou=x,ou=crew,ou=in']);
  });
}

/** Seeded random writes below `ou=in`, with few names so that they collide. Refused ones do not count. */
export async function churn(ctx, seed, steps, between = async () => {}) {
  let state = seed;
  const pick = (list) => {
    state = (state * 48271) % 2147483647;
    return list[state % list.length];
  };
  const name = () => `${Array.from({ length: pick([1, 1, 2, 2, 3]) }, () => `ou=${pick([...'abc'])}`)},ou=in`;
  for (let step = 0; step < steps; step++) {
    const writes = [
      () => unit(ctx, name()),
      () => unit(ctx, name()),
      () => describeAs(ctx, name(), `${pick(['on', 'off'])} ${step}`),
      () => ctx.rename(name(), name()),
      () => ctx.unbind(name()),
    ];
    await pick(writes)().catch((error) => {
      if (!/^(NAME_|CONTEXT_NOT_EMPTY|INVALID_NAME|OPERATION_NOT)/.test(error.code)) throw error;
    });
    await between(step);
  }
}
