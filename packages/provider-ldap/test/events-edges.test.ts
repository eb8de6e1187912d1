import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { available, startOpenLdap, startProxy, until } from '@nomen/test-servers';
import { describe, expect, it } from 'vitest';
import { area, Copy, describeAs, Log, unit } from './event-scenarios.js';
import { crowd, failure, onPublished, open, published, SUFFIX, started, through } from './helpers.js';
import { entryMessage, resultMessage, scriptedServer } from './scripted-server.js';

async function connect(options = {}, ldap = {}) {
  const server = await started(startOpenLdap({ syncprov: true, ...options }));
  const proxy = await started(startProxy(server));
  return { server, proxy, writer: open(server.environment), ctx: open(through(proxy, server), { ldap }) };
}

/** Makes the writes while the listener's traffic waits, so that their notices are old when they are read. */
async function whileHeld(proxy, writes) {
  proxy.hold();
  await writes();
  proxy.release();
}

/** Makes the writes just after the next search of `ou=in` has ended, before the listener can ask anything else. */
function afterScan(proxy, writes) {
  let stream: number | undefined;
  let done = false;
  onPublished('operation', ({ target, connection }) => {
    if (target === SUFFIX) stream = connection;
    if (done || connection !== stream || !target.startsWith('ou=in,')) return;
    done = true;
    void whileHeld(proxy, writes);
  });
}

describe.skipIf(!(await available('slapd')))('an OpenLDAP listener', () => {
  describe('whose first search is overtaken', () => {
    async function team(options, writes) {
      const { proxy, writer, ctx } = await connect();
      const { write, listen } = await area(writer, ctx);
      await unit(write, 'ou=team,ou=in');
      await unit(write, 'ou=x,ou=team,ou=in');
      afterScan(proxy, () => writes(write));
      return { write, log: await Log.on(listen, 'ou=in', options) };
    }

    it('hears of the entries below a parent that moves away', async () => {
      const { log } = await team({ filter: '(ou=x)' }, (write) =>
        write.rename('ou=team,ou=in', 'ou=team,ou=out'),
      );
      expect(await log.next()).toEqual(['renamed ou=x,ou=team,ou=in -> outside']);
    });

    it('hears once of a parent whose name another takes', async () => {
      const { write, log } = await team({}, async (write) => {
        await write.rename('ou=team,ou=in', 'ou=crew,ou=in');
        await unit(write, 'ou=team,ou=in');
      });
      expect(await log.next(2)).toEqual(['renamed ou=team,ou=in -> ou=crew,ou=in', 'added ou=team,ou=in']);
      await describeAs(write, 'ou=x,ou=crew,ou=in', 'new');
      expect(await log.next()).toEqual(['changed ou=x,ou=crew,ou=in']);
    });

    it('is told that its target has moved', async () => {
      const { log } = await team({ scope: 'onelevel' }, (write) => write.rename('ou=in', 'ou=elsewhere'));
      await until(() => log.failure, 'the failure');
      expect(log.failure.code).toBe('NAME_NOT_FOUND');
    });
  });

  it('hears of no false removal when only the server can judge its filter', async () => {
    const { server, proxy, writer, ctx } = await connect();
    await unit(writer, 'ou=a');
    const log = await Log.on(ctx, '', { filter: `(&(ou=*)(creatorsName=${server.principal}))` });
    await whileHeld(proxy, async () => {
      for (const text of ['one', 'two']) await describeAs(writer, 'ou=a', text);
      await writer.rename('ou=a', 'ou=b');
    });
    expect(await log.next(3)).toEqual(['changed ou=a', 'changed ou=a', 'renamed ou=a -> ou=b']);
  });

  it('waits for a replica that still has an entry whose removal it reported', async () => {
    const first = await started(startOpenLdap({ syncprov: true, ldif: crowd(2) }));
    const second = await started(startOpenLdap({ syncprov: true, ldif: await first.dump() }));
    const ctx = open(first.environment, { url: [first.baseUrl, second.baseUrl] });
    const log = await Log.on(ctx, 'ou=People');
    await ctx.unbind('uid=u0,ou=People');
    expect(await log.next()).toEqual(['removed uid=u0,ou=people']);

    const operations = published('operation');
    await first.kill();
    await until(() => operations.filter(({ server }) => server === second.url).length > 8, 'the failover');
    await ctx.unbind('uid=u0,ou=People');
    await unit(ctx, 'ou=later,ou=People');
    expect(await log.next()).toEqual(['added ou=later,ou=people']);
  });

  it('is told when an entry is too large for it ever to catch up, while the others go on', async () => {
    const { writer, ctx } = await connect({ ldif: crowd(2) }, { maxMessageSize: 10_000 });
    const other = await Log.on(ctx, 'uid=u1,ou=People', { scope: 'object' });
    const log = await Log.on(ctx, 'ou=People');
    const later = await Log.on(ctx, 'uid=u1,ou=People', { scope: 'object' });
    await describeAs(writer, 'uid=u0,ou=People', 'x'.repeat(20_000));
    await until(() => log.failure, 'the failure');
    expect(log.failure.message).toContain('maxMessageSize');
    await describeAs(writer, 'uid=u1,ou=People', 'x');
    for (const each of [other, later]) expect(await each.next()).toEqual(['changed uid=u1,ou=people']);
  });

  it('is refused above the naming contexts, where it would hear nothing', async () => {
    const { server } = await connect();
    const error = await failure(open(server.environment, { url: server.url }).watch(''));
    expect(error.code).toBe('OPERATION_NOT_SUPPORTED');
    expect(error.message).toContain('Put a base in the URL');
  });

  it.each([
    ['it has connected', 'connection', ({ event }) => event === 'opened'],
    ['it has logged in', 'operation', ({ operation }) => operation === 'bind'],
    ['the stream is about to start', 'operation', ({ target }) => target === SUFFIX],
  ])('leaves no connection behind when it gives up once %s', async (_, channel, isTime) => {
    const { proxy, ctx } = await connect();
    await unit(ctx, 'ou=in');
    const controller = new AbortController();
    onPublished(channel, (message) => isTime(message) && controller.abort());
    expect((await failure(ctx.watch('ou=in', { signal: controller.signal }))).code).toBe(
      'INTERRUPTED_NAMING',
    );
    await until(() => proxy.accepted === 2 && proxy.open === 1, 'the new connection to close');
    const log = await Log.on(ctx, 'ou=in');
    await unit(ctx, 'ou=a,ou=in');
    expect(await log.next()).toEqual(['added ou=a,ou=in']);
    expect(proxy.accepted).toBe(3);
  });

  it('stops reconnecting once it is removed during an outage', async () => {
    const { proxy, ctx } = await connect();
    const log = await Log.on(ctx, '');
    const retries = published('retry');
    proxy.refuse();
    proxy.reset();
    await until(() => retries.length > 1, 'the retries');
    await ctx.removeNamingListener(log);
    const count = retries.length;
    await sleep(500);
    expect(retries).toHaveLength(count);
  });

  it('looks once for the many entries that went during an outage', async () => {
    const { proxy, writer, ctx } = await connect({ ldif: crowd(1200), databaseConfig: 'dbnosync' });
    const log = await Log.on(ctx, 'ou=People');
    proxy.refuse();
    proxy.reset();
    await writer.rename('uid=u0,ou=People', 'uid=u0');
    await Promise.all(Array.from({ length: 1199 }, (_, n) => writer.unbind(`uid=u${n + 1},ou=People`)));
    const operations = published('operation');
    proxy.refuse(false);
    const lines = await log.next(1200);
    expect(lines.filter((line) => !line.startsWith('removed'))).toEqual([
      'renamed uid=u0,ou=people -> outside',
    ]);
    expect(operations.filter(({ target }) => target === SUFFIX).length).toBeLessThan(10);
  });
});

describe('a listener on a scripted server', () => {
  const ROOT = { namingContexts: ['dc=test'], supportedControl: ['2.16.840.1.113730.3.4.3'] };
  const GROUP = 'cn=g,dc=test';
  const TOP = { entryUUID: ['00000000-0000-0000-0000-000000000000'] };

  /** One group, and a persistent search. `range` answers a request for the rest of its members. */
  async function directory(range = (reply) => reply.done()) {
    const state = { group: { entryUUID: ['00000000-0000-0000-0000-000000000001'] }, streams: [] };
    const server = await scriptedServer((request, reply) => {
      if (request.scope === 2 && request.dn === 'dc=test') {
        state.streams.push({ id: request.id, socket: reply.socket });
        return;
      }
      if (request.attributes?.[0].includes(';range=')) return range(reply, request);
      if (request.dn === '') reply.entry('', ROOT);
      else reply.entry(request.dn, request.dn === GROUP ? state.group : TOP);
      reply.done();
    });
    const change = (attributes) => {
      state.group = { entryUUID: state.group.entryUUID, ...attributes };
      const { id, socket } = state.streams.at(-1);
      socket.write(entryMessage(id, GROUP, state.group));
    };
    const log = await Log.on(open({ url: server.url }), 'cn=g', { scope: 'object' });
    return { server, state, change, log };
  }

  it.each([
    ['success', 0],
    ['its time limit', 3],
    ['its size limit', 4],
  ])('catches up when the server ends the stream with %s', async (_, code) => {
    const { state, change, log } = await directory();
    const [{ id, socket }] = state.streams;
    state.group = { ...state.group, description: ['missed'] };
    socket.write(resultMessage(id, 0x65, { code }));
    expect(await log.next()).toEqual(['changed cn=g']);
    change({ description: ['heard'] });
    expect(await log.next()).toEqual(['changed cn=g']);
    expect(state.streams).toHaveLength(2);
  });

  it('gets the whole of a large group, from the server that told of it', async () => {
    const connections = [];
    const { server, state, change, log } = await directory((reply, { connection }) => {
      connections.push(connection);
      reply.entry(GROUP, { 'member;range=1-*': ['cn=b'] });
      reply.done();
    });
    change({ 'member;range=0-0': ['cn=a'] });
    await log.next();
    expect(log.events[0].getNewBinding().getAttributes().values('member')).toEqual(['cn=a', 'cn=b']);
    expect(connections).toEqual([server.sockets.indexOf(state.streams[0].socket) + 1]);
  });

  it.each([
    ['an entry below a name that another parent has taken', ['X cn=x,ou=a', 'B ou=b']],
    ['a parent with a name that another has taken', ['Y ou=a', 'Z cn=z,ou=a', 'Y ou=y', 'Z cn=z,ou=y']],
  ])('ends with a true copy when a notice older than its search shows %s', async (_, late) => {
    const entries = { T: '', A: 'ou=a', C: 'cn=c,ou=a', B: 'ou=b', X: 'cn=x,ou=b', Y: 'ou=y' };
    const full = (name) => (name ? `${name},dc=test` : 'dc=test');
    const content = (id) => ({ entryUUID: [id.charCodeAt(0).toString(16).padStart(32, '0')] });
    let stream: { id: number; socket: Socket } | undefined;
    const { url } = await scriptedServer(({ id, dn, scope, pageSize, attributes }, reply) => {
      if (scope === 2 && !pageSize && attributes.includes('*') && !stream) {
        stream = { id, socket: reply.socket };
        return;
      }
      if (dn === '') reply.entry('', ROOT);
      for (const [key, name] of Object.entries(entries))
        if (pageSize || full(name) === dn) reply.entry(full(name), content(key));
      reply.done();
    });
    const ctx = open({ url });
    const copy = await Copy.of(ctx, '');
    Object.assign(entries, { N: 'cn=n' }, late.length > 2 && { Z: 'cn=z,ou=y' });
    for (const [id, name] of [...late, 'N cn=n'].map((notice) => notice.split(' ')))
      stream?.socket.write(entryMessage(stream.id, full(name), content(id)));
    await until(() => copy.lines.some((line) => line.endsWith('cn=n')), 'the last notice');
    await copy.catchesUpWith(await Copy.read(ctx, ''));
  });

  it('goes on when a large group goes before the rest of it is read', async () => {
    const { change, log } = await directory((reply) => reply.done({ code: 32 }));
    change({ 'member;range=0-0': ['cn=a'] });
    expect(await log.next()).toEqual(['changed cn=g']);
    expect(log.events[0].getNewBinding().getAttributes().has('member')).toBe(false);
  });
});
