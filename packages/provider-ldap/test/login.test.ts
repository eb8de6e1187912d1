import { Socket } from 'node:net';
import { inspect } from 'node:util';
import { AuthenticationException } from '@nomen/naming';
import {
  available,
  COMPANY_LDIF,
  createAuthority,
  type OpenLdap,
  startOpenLdap,
  startProxy,
} from '@nomen/test-servers';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { ADA, ADA_DN, failure, open, person, published, SUFFIX, started, through } from './helpers.js';
import { scriptedServer } from './scripted-server.js';

const slapd = await available('slapd');
const binds = (operations) => operations.filter(({ operation }) => operation === 'bind');

describe.skipIf(!slapd)('logging in', () => {
  let server: OpenLdap;
  beforeAll(async () => {
    server = await startOpenLdap({ ldifFile: COMPANY_LDIF, ppolicy: true });
  });
  afterAll(() => server.stop());

  it("binds with the DN as the server gave it, and leaves the context's identity alone", async () => {
    const ctx = open(server.environment);
    const user = await ctx.search('', '(uid=ada)').first();
    await ctx.authenticate(user.getName(), 'ada-password');
    expect(await ctx.whoAmI()).toBe(`dn:${server.principal}`);
    expect(
      await open(server.environment, { principal: ADA_DN, credentials: 'ada-password' }).whoAmI(),
    ).toMatch(/Ada/);
  });

  it('does not tell an unknown user from a wrong password', async () => {
    const ctx = open(server.environment);
    for (const name of [ADA, 'cn=nobody', 'ada@example.test', 'EXAMPLE\\ada', 'ou=People']) {
      expect(await failure(ctx.authenticate(name, 'wrong'))).toMatchObject({
        code: 'AUTHENTICATION',
        reason: 'invalid-credentials',
      });
    }
    await expect(open({ url: server.url }).authenticate('', 'any')).rejects.toThrow(AuthenticationException);
  });

  it('keeps many logins at once apart, on a few connections', async () => {
    const proxy = await started(startProxy(server));
    const ctx = open({ url: `${proxy.url}/${SUFFIX}`, ldap: { loginConnections: 3 } });
    const logins = Array.from({ length: 200 }, (_, n) =>
      ctx.authenticate(ADA, n % 3 ? 'ada-password' : 'wrong'),
    );
    const outcomes = await Promise.allSettled(logins);
    expect(outcomes.map(({ status }) => status)).toEqual(
      logins.map((_, n) => (n % 3 ? 'fulfilled' : 'rejected')),
    );
    // One more looks for a link at a name that was refused.
    expect(proxy.accepted).toBeLessThanOrEqual(4);
  });

  it('refuses an empty password before anything is sent', async () => {
    const proxy = await started(startProxy(server));
    const environment = through(proxy, server);
    const calls = [
      open(environment).authenticate(ADA, ''),
      open(environment).authenticate(ADA, '\0'),
      ...['', undefined, async () => ''].map((credentials) => open(environment, { credentials }).lookup(ADA)),
    ];
    for (const error of await Promise.all(calls.map(failure))) expect(error.reason).toBe('empty-password');
    expect(proxy.accepted).toBe(0);
  });

  it("does not report the service account's wrong password as the user's", async () => {
    const ctx = open(server.environment, { credentials: 'not-the-password' });
    await ctx.authenticate(ADA, 'ada-password');
    const error = await failure(ctx.lookup(ADA));
    expect(error.message).toContain(`The environment's principal "${server.principal}"`);
    expect(inspect([error, ctx], { depth: 9, showHidden: true }) + JSON.stringify(error)).not.toContain(
      'not-the-password',
    );
  });

  it('tries wrong credentials once, and new ones at once', async () => {
    const operations = published('operation');
    let password = 'wrong';
    const ctx = open(server.environment, {
      url: [server.baseUrl, server.baseUrl],
      credentials: async () => password,
    });
    const errors = await Promise.all(Array.from({ length: 20 }, () => failure(ctx.lookup(ADA))));
    for (let n = 0; n < 5; n++) errors.push(await failure(ctx.lookup(ADA)));
    expect(errors.every((error) => error instanceof AuthenticationException)).toBe(true);
    expect([new Set(errors).size, binds(operations).length]).toEqual([25, 1]);
    password = server.credentials;
    expect(await ctx.whoAmI()).toBe(`dn:${server.principal}`);
  });

  it('reports a credentials function that fails', async () => {
    const cause = new Error('vault is sealed');
    const ctx = open(server.environment, { credentials: () => Promise.reject(cause) });
    expect(await failure(ctx.lookup(ADA))).toMatchObject({ code: 'CONFIGURATION', cause });
  });

  it.each([
    ['account-locked', 'pwdLockout: TRUE', 'pwdAccountLockedTime: 000001010000Z'],
    ['password-expired', 'pwdMaxAge: 60', 'pwdChangedTime: 20000101000000Z'],
    ['password-must-change', 'pwdMustChange: TRUE', 'pwdReset: TRUE'],
  ])('learns %s from the password policy', async (reason, rule, state) => {
    const policy = `cn=${reason} policy,${SUFFIX}`;
    await server.modify(
      `dn: ${policy}\nobjectClass: device\nobjectClass: pwdPolicy\npwdAttribute: userPassword\n${rule}\n`,
    );
    const ctx = open(server.environment);
    await ctx.bind(
      `cn=${reason}`,
      undefined,
      person(reason, { userPassword: 'secret', pwdPolicySubentry: policy }),
    );
    await server.modify(
      `dn: cn=${reason},${SUFFIX}\nchangetype: modify\nreplace: ${state.split(':')[0]}\n${state}\n`,
      '-e',
      'relax',
    );
    expect((await failure(ctx.authenticate(`cn=${reason}`, 'secret'))).reason).toBe(reason);
  });

  describe('without TLS, on a socket that claims to lead to another machine', () => {
    function disguise() {
      const spy = vi.spyOn(Socket.prototype, '_getpeername').mockReturnValue({ address: '192.0.2.1' });
      onTestFinished(() => spy.mockRestore());
    }

    it('sends no password of any kind', async () => {
      disguise();
      const proxy = await started(startProxy(server, { record: true }));
      const environment = through(proxy, server);
      const anonymous = open({ url: environment.url });
      const calls = [
        open(environment).lookup(ADA),
        anonymous.authenticate(ADA, 'secret'),
        anonymous.changePassword(ADA, 'secret'),
        anonymous.compare(ADA, 'userPassword', 'secret'),
        anonymous.modifyAttributes(ADA, [{ op: 'replace', id: 'userPassword', values: 'secret' }]),
        anonymous.bind('cn=new', undefined, person('new', { userpassword: 'secret' })),
      ];
      for (const error of await Promise.all(calls.map(failure))) {
        expect(error).toMatchObject({
          code: 'CONFIGURATION',
          outcomeUnknown: false,
          message: expect.stringContaining('allowPlaintext'),
        });
      }
      expect((await anonymous.getAttributes(ADA)).first('uid')).toBe('ada');
      expect(proxy.sent().toString('latin1')).not.toMatch(/secret|Passw0rd/);
    });

    it('sends it with allowPlaintext', async () => {
      disguise();
      expect(await open(server.environment, { ldap: { allowPlaintext: true } }).whoAmI()).toMatch(/admin/);
    });
  });

  it('never falls back when the server has no StartTLS', async () => {
    const proxy = await started(startProxy(server, { record: true }));
    await expect(open(through(proxy, server), { ldap: { startTls: true } }).whoAmI()).rejects.toThrow(
      /refused StartTLS/,
    );
    expect(proxy.sent().includes(server.credentials)).toBe(false);
  });
});

describe.skipIf(!slapd)('TLS', () => {
  let server: OpenLdap;
  beforeAll(async () => {
    server = await startOpenLdap({
      ldifFile: COMPANY_LDIF,
      tls: { names: ['localhost'], clientCertificates: 'allow' },
    });
  });
  afterAll(() => server.stop());

  describe.each(['ldaps', 'StartTLS'])('by %s', (way) => {
    const port = () => (way === 'ldaps' ? server.tls.port : server.port);
    const at = (host, tls, to = port()) => ({
      ...server.environment,
      url: `${way === 'ldaps' ? 'ldaps' : 'ldap'}://${host}:${to}/${SUFFIX}`,
      ldap: { startTls: way === 'StartTLS', tls },
    });

    it('hides every password, after a reconnection too', async () => {
      const proxy = await started(startProxy(port(), { record: true }));
      const ctx = open(at('localhost', { ca: server.tls.ca }, proxy.port));
      for (let round = 0; round < 2; round++) {
        await ctx.authenticate(ADA, 'ada-password');
        expect(await ctx.whoAmI()).toBe(`dn:${server.principal}`);
        proxy.reset();
      }
      expect(proxy.accepted).toBe(4);
      expect(proxy.sent().toString('latin1')).not.toMatch(/ada-password|Passw0rd/);
    });

    it('refuses a certificate from an unknown authority', async () => {
      for (const tls of [
        undefined,
        { ca: (await createAuthority()).ca },
        { rejectUnauthorized: undefined },
      ]) {
        const error = await failure(open(at('localhost', tls)).whoAmI());
        expect([error.code, error.message]).toEqual([
          'COMMUNICATION',
          expect.stringContaining('ldap.tls.ca'),
        ]);
      }
    });

    it("checks the certificate against the URL's host, or the name given in its place", async () => {
      const { ca } = server.tls;
      expect((await failure(open(at('127.0.0.1', { ca })).whoAmI())).cause.code).toBe(
        'ERR_TLS_CERT_ALTNAME_INVALID',
      );
      expect(await open(at('127.0.0.1', { ca, servername: 'localhost' })).whoAmI()).toMatch(/admin/);
    });

    it('logs in by client certificate', async () => {
      const { cert, key } = await server.tls.issueClient(`cn=svc,${SUFFIX}`);
      const { url, ldap } = at('localhost', { ca: server.tls.ca, cert, key });
      expect(await open({ url, ldap: { ...ldap, sasl: 'EXTERNAL' } }).whoAmI()).toBe(`dn:cn=svc,${SUFFIX}`);
    });
  });

  it('is not turned on by TLS options', async () => {
    const proxy = await started(startProxy(server, { record: true }));
    await open({ url: `${proxy.url}/${SUFFIX}`, ldap: { tls: { ca: server.tls.ca } } }).lookup('ou=People');
    expect(proxy.sent().includes('ou=People')).toBe(true);
  });

  it('explains a port that speaks the other protocol', async () => {
    await expect(open({ url: `ldaps://127.0.0.1:${server.port}` }).whoAmI()).rejects.toThrow(
      /port speaks TLS/,
    );
    await expect(
      open({ url: `ldap://127.0.0.1:${server.tls.port}`, ldap: { startTls: true } }).whoAmI(),
    ).rejects.toThrow(/plain LDAP/);
  });
});

describe("Active Directory's codes", () => {
  it.each([
    ['52e', 'invalid-credentials'],
    ['530', 'login-restricted'],
    ['532', 'password-expired'],
    ['533', 'account-disabled'],
    ['701', 'account-expired'],
    ['773', 'password-must-change'],
    ['775', 'account-locked'],
  ])('read data %s as %s', async (data, reason) => {
    const diagnostic = `80090308: LdapErr: DSID-0C09044E, comment: AcceptSecurityContext error, data ${data}, v4563\0`;
    const { url } = await scriptedServer((_, reply) => reply.done({ code: 49, diagnostic }));
    expect((await failure(open({ url }).authenticate('ada@example.test', 'secret'))).reason).toBe(reason);
  });
});
