import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { InitialContext, Reference, Registry } from '@nomen/naming';
import dnsDefault, { dnsProvider } from '@nomen/provider-dns';
import { memoryProvider } from '@nomen/provider-memory';
import { testProvider } from '@nomen/provider-tests';
import { available, type Dnsmasq, freePort, startDnsmasq, until } from '@nomen/test-servers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';

const registry = new Registry();
registry.use(dnsProvider, memoryProvider);
const open = (url, settings) => new InitialContext({ url, registry, ...settings });

const RECORDS = [
  'host-record=www.example.test,192.0.2.1,2001:db8::1',
  'host-record=www.example.test,192.0.2.2',
  'host-record=mail.example.test,192.0.2.3',
  'host-record=xn--bcher-kva.other.test,192.0.2.4',
  'cname=alias.example.test,www.example.test',
  'mx-host=example.test,mail.example.test,10',
  'srv-host=_ldap._tcp.example.test,www.example.test,389,1,5',
  'txt-record=example.test,"v=spf1 ","-all"',
  'txt-record=text.other.test,"Zoë"',
  'dns-rr=bytes.other.test,16,02:ff:fe',
  // NS ns.test, and SOA ns.test admin.test 1 2 3 4 5.
  'dns-rr=example.test,2,026e730474657374:00',
  'dns-rr=example.test,6,026e730474657374:00:0561646d696e0474657374:00:0000000100000002000000030000000400000005',
  ...Array.from({ length: 40 }, (_, index) => `txt-record=big.other.test,"${index}${'x'.repeat(100)}"`),
];

describe.skipIf(!(await available('dnsmasq')))('against dnsmasq', () => {
  let server: Dnsmasq;
  beforeAll(async () => {
    server = await startDnsmasq({ records: RECORDS });
  });
  afterAll(() => server.stop());

  testProvider('dns', () => open(`${server.url}/example.test`), {
    listable: false,
    content: [
      { name: '_tcp' },
      { name: '_tcp/_ldap', attributes: { SRV: '1 5 389 www.example.test' } },
      { name: 'www', attributes: { A: ['192.0.2.1', '192.0.2.2'], AAAA: '2001:db8::1' } },
      { name: 'mail', attributes: { A: '192.0.2.3' } },
      { name: 'alias', attributes: { CNAME: 'www.example.test' } },
    ],
  });

  it('gives records in the form of a zone file', async () => {
    await using ctx = open(server.url);
    expect((await ctx.getAttributes('example.test')).toJSON()).toEqual({
      MX: ['10 mail.example.test'],
      NS: ['ns.test'],
      SOA: ['ns.test admin.test 1 2 3 4 5'],
      TXT: ['v=spf1 -all'],
    });
    expect((await ctx.getAttributes('3.2.0.192.in-addr.arpa')).values('PTR')).toEqual(['mail.example.test']);
  });

  it('gives an alias the addresses of its target', async () => {
    await using ctx = open(`${server.url}/example.test`);
    const alias = await ctx.getAttributes('alias');
    expect(alias.getIDs()).toEqual(['A', 'AAAA', 'CNAME']);
    expect(alias.first('AAAA')).toBe('2001:db8::1');
  });

  it('takes a name with dots or slashes, in any case or script', async () => {
    await using ctx = open(server.url);
    for (const name of [
      'xn--bcher-kva.other.test.',
      'Bücher.OTHER.test',
      'test/other/bücher',
      'other.test/bücher',
    ]) {
      expect((await ctx.getAttributes(name, ['a'])).values('A'), name).toEqual(['192.0.2.4']);
    }
  });

  it('reads text as UTF-8, keeps other bytes, and fetches answers too large for UDP', async () => {
    await using ctx = open(`${server.url}/other.test`);
    expect((await ctx.getAttributes('text')).first('TXT')).toBe('Zoë');
    expect([...(await ctx.getAttributes('bytes')).first('TXT')]).toEqual([255, 254]);
    expect((await ctx.getAttributes('big', ['TXT'])).values('TXT')).toHaveLength(40);
  });

  it('asks only for the types that are wanted', async () => {
    await using own = await startDnsmasq({ records: RECORDS });
    await using ctx = open(own.url);
    await ctx.getAttributes('example.test', ['MX']);
    expect(own.log().match(/query\[\w+\]/g)).toEqual(['query[MX]']);
  });

  it.each(['a..b', 'a b', 'a\\', 'a\0b', 'x'.repeat(64), `${'x.'.repeat(130)}x`])(
    'refuses %j as a name',
    async (name) => {
      await using ctx = open(`${server.url}/example.test`);
      await expect(ctx.getAttributes(name)).rejects.toMatchObject({ code: 'INVALID_NAME' });
    },
  );

  it('is reached through a junction to a trusted domain or one below it, and no other', async () => {
    await using ctx = open('memory:', { trusted: { [`${server.url}/example.test`]: {} } });
    await ctx.bind('services', Reference.toUrl(`${server.url}/_tcp.Example.test`));
    await ctx.bind('stranger', Reference.toUrl(`${server.url}/example.test.other.test`));
    expect((await ctx.getAttributes('services/_ldap')).first('SRV')).toBe('1 5 389 www.example.test');
    await expect(ctx.getAttributes('stranger/www')).rejects.toMatchObject({ code: 'NO_PERMISSION' });
  });

  it('goes on to the next server when one is down', async () => {
    await using ctx = open([
      `dns://127.0.0.1:${await freePort()}/example.test`,
      `${server.url}/example.test`,
    ]);
    expect((await ctx.getAttributes('mail', ['A'])).first('A')).toBe('192.0.2.3');
  });
});

describe('against a server that gives no records', () => {
  /** Answers every query with that response code, or not at all. */
  async function failingServer(code) {
    const socket = createSocket('udp4').bind(0, '127.0.0.1');
    await once(socket, 'listening');
    const server = {
      queries: 0,
      url: `dns://127.0.0.1:${socket.address().port}`,
      [Symbol.dispose]: () => socket.close(),
    };
    socket.on('message', (query, { port, address }) => {
      server.queries++;
      query.writeUInt16BE(0x8180 | code, 2);
      if (code) socket.send(query, port, address);
    });
    return server;
  }

  it.each([
    [2, 'SERVICE_UNAVAILABLE'],
    [5, 'OPERATION_NOT_SUPPORTED'],
  ])('reports response code %i as %s, never as a missing name', async (responseCode, code) => {
    using server = await failingServer(responseCode);
    await using ctx = open(server.url);
    await expect(ctx.getAttributes('example.test')).rejects.toMatchObject({ code });
  });

  it('names a server that is not there', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    await using ctx = open(`dns://${address}`);
    const message = expect.stringContaining(address);
    await expect(ctx.lookup('example.test')).rejects.toMatchObject({ code: 'COMMUNICATION', message });
  });

  it('ends a call at its time-out, or when it is cancelled', async () => {
    using server = await failingServer();
    await using ctx = open(server.url);
    const controller = new AbortController();
    const cancelled = ctx.lookup('example.test', { signal: controller.signal });
    await until(() => server.queries);
    controller.abort();
    await expect(cancelled).rejects.toMatchObject({ code: 'INTERRUPTED_NAMING' });
    await expect(ctx.lookup('example.test', { timeout: 50 })).rejects.toMatchObject({
      code: 'TIME_LIMIT_EXCEEDED',
    });
  });
});

it.each(['dns://127.0.0.1:1/a..b', 'dns://127.0.0.1:1/test?syntax=dn', 'dns://127.0.0.1:1/test?base=x'])(
  'refuses the URL %s',
  async (url) => {
    await expect(async () => open(url).lookup('')).rejects.toMatchObject({ code: 'CONFIGURATION' });
  },
);

it('is the default export too', () => expect(dnsDefault).toBe(dnsProvider));
