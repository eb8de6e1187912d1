import { InitialContext } from '@nomen/naming';
import { testProvider } from '@nomen/provider-tests';
import { available, type DirectoryServer, start389, startProxy, startSamba } from '@nomen/test-servers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { area, Copy, churn, eventScenarios, Log, unit } from './event-scenarios.js';
import { newRegistry, open, started, through } from './helpers.js';

const NEVER = 3_600_000;

async function connectTo(server, ldap) {
  const proxy = await started(startProxy(server));
  return { proxy, writer: open(server.environment), listener: open(through(proxy, server), { ldap }) };
}

describe.skipIf(!(await available('389ds'))).each(['sync', 'persistent-search', 'poll'])(
  '389 DS events by %s',
  (events) => {
    let server: DirectoryServer;
    beforeAll(async () => {
      server = await start389();
      await server.modify(`dn: ou=suite,${server.suffix}\nobjectClass: organizationalUnit\nou: suite\n`);
    });
    afterAll(() => server.stop());
    const ldap = { events, pollInterval: events === 'poll' ? 20 : NEVER };

    eventScenarios(() => connectTo(server, ldap));

    it('keeps a copy equal through random writes', async () => {
      const { writer, listener } = await connectTo(server, ldap);
      const { write, listen } = await area(writer, listener);
      const copy = await Copy.of(listen, 'ou=in');
      await churn(write, 11, 300);
      await copy.catchesUpWith(await Copy.read(write, 'ou=in'));
    });

    const connect = () =>
      new InitialContext({
        ...server.environment,
        url: `${server.url}/ou=suite,${server.suffix}`,
        registry: newRegistry(),
        ldap,
      });
    testProvider('conformance', connect, { parts: ['events'] });
  },
);

describe.skipIf(!(await available('samba')))('Active Directory events', () => {
  let server: DirectoryServer;
  beforeAll(async () => {
    server = await startSamba({ strongAuth: false });
  });
  afterAll(() => server.stop());

  describe('by notification', () => {
    eventScenarios(() => connectTo(server, { pollInterval: NEVER }));
  });

  describe('by polling', () => {
    eventScenarios(() => connectTo(server, { events: 'poll', pollInterval: 50 }));
  });

  it('tells an ordinary account of a deletion, which no notification shows it', async () => {
    const admin = open(server.environment, { ldap: { startTls: true, tls: { ca: server.tls.ca } } });
    await admin.bind('CN=ann,CN=Users', undefined, { objectClass: 'user', sAMAccountName: 'ann' });
    await admin.changePassword('CN=ann,CN=Users', 'Grün-42');
    await admin.modifyAttributes('CN=ann,CN=Users', [
      { op: 'replace', id: 'userAccountControl', values: '512' },
    ]);
    const ann = open(server.environment, {
      principal: 'ann@ad.example.test',
      credentials: 'Grün-42',
      ldap: { pollInterval: 100 },
    });
    const { write, listen } = await area(admin, ann);
    const log = await Log.on(listen, 'ou=in');
    await unit(write, 'ou=a,ou=in');
    expect(await log.next()).toEqual(['added ou=a,ou=in']);
    await write.unbind('ou=a,ou=in');
    expect(await log.next()).toEqual(['removed ou=a,ou=in']);
  });
});
