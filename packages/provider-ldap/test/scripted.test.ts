import { getLdapResult } from '@nomen/provider-ldap';
import { until } from '@nomen/test-servers';
import { describe, expect, it } from 'vitest';
import { EVERYTHING, failure, namesOf, open } from './helpers.js';
import { cookieControl, resultMessage, scriptedServer } from './scripted-server.js';

const MEMBERS = Array.from({ length: 3200 }, (_, n) => `cn=u${n},dc=test`);

function answerRead(request, reply, attributes = { cn: ['a'] }) {
  reply.entry(request.dn, attributes);
  reply.done();
}

/** Windows gives 1,500 values at a time. */
function answerInRanges(request, reply) {
  const from = Number(/range=(\d+)/.exec(request.attributes.join())?.[1] ?? 0);
  const last = from + 1500 >= MEMBERS.length ? '*' : from + 1499;
  reply.entry('cn=big,dc=test', {
    cn: ['big'],
    member: [],
    [`member;range=${from}-${last}`]: MEMBERS.slice(from, from + 1500),
  });
  reply.done();
}

describe('ranged attributes', () => {
  it('are fetched to the end and merged, in reads and in searches', async () => {
    const ctx = open({ url: (await scriptedServer(answerInRanges)).url });
    const read = await ctx.getAttributes('cn=big');
    expect(read.values('member')).toEqual(MEMBERS);
    expect(read.getIDs()).toEqual(['cn', 'member']);
    expect((await ctx.search('', EVERYTHING).first()).getAttributes().values('member')).toEqual(MEMBERS);
  });

  it('stay as they are when a range was asked for', async () => {
    const ctx = open({ url: (await scriptedServer(answerInRanges)).url });
    const read = await ctx.getAttributes('cn=big', ['member;range=0-1499']);
    expect(read.values('member;range=0-1499').length).toBe(1500);
  });

  it('are an error, not a loop, when the server repeats a range', async () => {
    const { url } = await scriptedServer((request, reply) =>
      answerRead(request, reply, { 'member;range=0-0': ['a'] }),
    );
    await expect(open({ url }).getAttributes('cn=big')).rejects.toThrow(/wrong range/);
  });
});

describe('binary attributes', () => {
  it.each(['objectGUID', 'objectSid', 'jpegPhoto', 'userCertificate;binary'])(
    '%s is bytes even as valid UTF-8',
    async (id) => {
      const { url } = await scriptedServer((request, reply) => answerRead(request, reply, { [id]: ['AB'] }));
      expect((await open({ url }).getAttributes('cn=a')).first(id)).toEqual(Uint8Array.of(65, 66));
    },
  );
});

describe('paging', () => {
  it('goes on after an empty page with a cookie', async () => {
    const { url, requests } = await scriptedServer(({ cookie }, reply) => {
      if (cookie === 'xx') reply.entry('cn=late,dc=test');
      reply.done({ controls: [cookieControl(cookie === 'xx' ? '' : `${cookie}x`)] });
    });
    expect(await namesOf(open({ url }).search('', EVERYTHING))).toEqual(['cn=late']);
    expect(requests.map(({ cookie }) => cookie)).toEqual(['', 'x', 'xx']);
  });

  it('never sends a cookie on another connection', async () => {
    const { url, requests } = await scriptedServer(({ cookie, connection }, reply) => {
      if (cookie) return reply.socket.destroy();
      if (connection > 1) reply.entry('cn=a,dc=test');
      reply.done({ controls: [cookieControl(connection > 1 ? '' : 'first')] });
    });
    expect(await namesOf(open({ url }).search('', EVERYTHING))).toEqual(['cn=a']);
    const pages = requests.filter(({ pageSize }) => pageSize);
    expect(pages.map(({ connection, cookie }) => `${connection}:${cookie}`)).toEqual(['1:', '1:first', '2:']);
  });
});

describe('cancelling', () => {
  const abandoned = (requests) => until(() => requests.some(({ op }) => op === 'abandon'));

  it('abandons a search whose loop is left', async () => {
    const { url, requests } = await scriptedServer((_, reply) => reply.entry('cn=a,dc=test'));
    for await (const _ of open({ url }).search('', EVERYTHING)) break;
    await abandoned(requests);
  });

  it('abandons a read whose signal aborts, and ignores its late answer', async () => {
    const held = [];
    const { url, requests } = await scriptedServer((request, reply) => {
      held.push(() => answerRead(request, reply, { cn: [request.dn] }));
      if (held.length === 2) for (const answer of held) answer();
    });
    const ctx = open({ url });
    const controller = new AbortController();
    const first = failure(ctx.getAttributes('cn=first', null, { signal: controller.signal }));
    await until(() => held.length === 1);
    controller.abort();
    expect((await first).code).toBe('INTERRUPTED_NAMING');
    await abandoned(requests);
    expect((await ctx.getAttributes('cn=second')).first('cn')).toBe('cn=second,dc=test');
  });

  it('says that the outcome of a write that timed out is unknown', async () => {
    const { url } = await scriptedServer(
      (request, reply) => request.op === 'search' && answerRead(request, reply),
    );
    const ctx = open({ url });
    await ctx.lookup('cn=a');
    const error = await failure(
      ctx.modifyAttributes('cn=a', [{ op: 'remove', id: 'sn' }], { timeout: 1000, raw: true }),
    );
    expect([error.code, error.outcomeUnknown]).toEqual(['TIME_LIMIT_EXCEEDED', true]);
  });

  it('closes a connection whose bind is given up, since it cannot be abandoned', async () => {
    const { url, sockets, requests } = await scriptedServer(() => {});
    const controller = new AbortController();
    const login = failure(open({ url }).authenticate('cn=a', 'secret', { signal: controller.signal }));
    await until(() => requests.length === 1);
    controller.abort();
    await login;
    await until(() => sockets[0].closed);
    expect(requests.map(({ op }) => op)).toEqual(['bind']);
  });
});

describe('a bad reply', () => {
  it.each([
    ['is not LDAP', () => Buffer.from('HTTP/1.1 400 Bad Request\r\n'), /cannot be read/],
    ['is oversized', () => Buffer.from('308410000000', 'hex'), /ldap\.maxMessageSize/],
    [
      'has an element longer than its message',
      () => Buffer.from('3007020102647f0400', 'hex'),
      /cannot be read/,
    ],
    ['answers another kind of request', (id) => resultMessage(id, 0x67), /another kind/],
    [
      'has a broken paging control',
      (id) => resultMessage(id, 0x65, { controls: [{ ...cookieControl(''), value: Buffer.of(1) }] }),
      /cannot be read/,
    ],
  ])('that %s ends only its connection', async (_, bytes, message) => {
    const { url, sockets } = await scriptedServer((request, reply) =>
      request.connection === 1 ? reply.socket.write(bytes(request.id)) : answerRead(request, reply),
    );
    const ctx = open({ url });
    const error = await failure(ctx.search('', EVERYTHING).toArray());
    expect([error.code, error.message]).toEqual(['COMMUNICATION', expect.stringMatching(message)]);
    await until(() => sockets[0].closed);
    expect((await ctx.getAttributes('cn=a')).first('cn')).toBe('a');
  });

  it('cannot put control characters in a message', async () => {
    const { url } = await scriptedServer((_, reply) => reply.done({ code: 50, diagnostic: 'no\x1b[2J\n\0' }));
    const error = await failure(open({ url }).lookup('cn=a'));
    expect(error.code).toBe('NO_PERMISSION');
    expect(error.message).not.toMatch(/\p{Cc}/u);
    expect(getLdapResult(error).diagnostic).toBe('no\x1b[2J\n\0');
  });
});

describe('a server in trouble', () => {
  const notice = resultMessage(0, 0x78, { code: 52, oid: '1.3.6.1.4.1.1466.20036' });

  it.each([
    ['sends a notice of disconnection', (reply) => reply.socket.write(notice)],
    ['says that it is unavailable', (reply) => reply.done({ code: 52 })],
  ])('that %s is left for a replica', async (_, turnAway) => {
    const sick = await scriptedServer((_, reply) => turnAway(reply));
    const well = await scriptedServer(answerRead);
    const url = [sick.url, well.url];
    expect((await open({ url }).getAttributes('cn=a')).first('cn')).toBe('a');
    expect(await namesOf(open({ url }).search('cn=a', EVERYTHING))).toEqual(['cn=a']);
    await until(() => sick.sockets.every((socket) => socket.closed));
  });

  it('that hangs up on a request is asked only a few times', async () => {
    const { url, sockets } = await scriptedServer(({ dn }, reply) =>
      dn ? reply.socket.destroy() : reply.done(),
    );
    expect((await failure(open({ url }).lookup('cn=a'))).code).toBe('COMMUNICATION');
    expect(sockets.length).toBe(6);
  });

  it('that is slow but answers probes is waited for', async () => {
    let answer = () => {};
    const { url, requests, sockets } = await scriptedServer((request, reply) => {
      if (request.dn === '') reply.done();
      else answer = () => answerRead(request, reply);
    });
    const reading = open({ url, ldap: { heartbeat: 300 } }).getAttributes('cn=a');
    await until(() => requests.filter(({ dn }) => dn === '').length >= 3);
    answer();
    expect([(await reading).first('cn'), sockets.length]).toEqual(['a', 1]);
  });

  it('that accepts and never answers is a time-out for every caller, queued or not', async () => {
    const { url } = await scriptedServer(() => {});
    const ctx = open({ url, principal: 'cn=me', credentials: 'secret', timeout: 700 });
    const calls = Array.from({ length: 100 }, (_, n) =>
      n % 2 ? ctx.lookup('cn=a') : ctx.authenticate('cn=a', 'secret'),
    );
    const errors = await Promise.all(calls.map(failure));
    expect(new Set(errors.map(({ code }) => code))).toEqual(new Set(['TIME_LIMIT_EXCEEDED']));
  });
});
