import { Reference, StringRefAddr } from '@nomen/naming';
import { available, type DirectoryServer, start389 } from '@nomen/test-servers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { crowd, failure, namesOf, open, SUFFIX } from './helpers.js';

describe.skipIf(!(await available('389ds')))('389 Directory Server', () => {
  let server: DirectoryServer;
  beforeAll(async () => {
    server = await start389();
    const people = crowd(2100).replace(/^userPassword: pw\d\d+\n/gm, '');
    await server.modify(people.slice(people.indexOf('dn: ou=People')));
  });
  afterAll(() => server.stop());

  const secure = () => ({ ldap: { startTls: true, tls: { ca: server.tls.ca } } });
  const asUser = (n) =>
    open(server.environment, {
      principal: `uid=u${n},ou=People,${SUFFIX}`,
      credentials: `pw${n}`,
      ...secure(),
    });
  const configure = (values) =>
    open(server.environment, { url: server.url }).modifyAttributes(
      'cn=config',
      Object.entries(values).map(([id, value]) => ({ op: 'replace', id, values: value })),
    );

  it("pages past a user's size limit, several searches at once, sorted or not", async () => {
    const ctx = asUser(0);
    const all = await Promise.all(
      [undefined, undefined, 'uid'].map((sort) => namesOf(ctx.search('', '(uid=*)', { sort }))),
    );
    expect(all.map((names) => new Set(names).size)).toEqual([2100, 2100, 2100]);
    expect(all[2].slice(0, 3)).toEqual(['u0', 'u1', 'u10'].map((uid) => `uid=${uid},ou=People`));
  });

  it('changes a password over TLS', async () => {
    const ctx = asUser(1);
    await ctx.changePassword('uid=u1,ou=People', 'Grün-42', { oldPassword: 'pw1' });
    await ctx.authenticate('uid=u1,ou=People', 'Grün-42');
    expect(await ctx.whoAmI()).toContain('uid=u1');
  });

  it('tells wrong, disabled, locked, expired and reset apart', async () => {
    const ctx = open(server.environment, secure());
    const user = (n) => `uid=u${n},ou=People`;
    const reason = async (n, password = `pw${n}`) =>
      (await failure(ctx.authenticate(user(n), password))).reason;
    await ctx.modifyAttributes(user(2), [{ op: 'add', id: 'nsAccountLock', values: 'true' }]);
    expect(await reason(2)).toBe('account-disabled');
    await configure({
      passwordLockout: 'on',
      passwordMaxFailure: '2',
      passwordExp: 'on',
      passwordMustChange: 'on',
    });
    expect([await reason(3, 'wrong'), await reason(9999)]).toEqual([
      'invalid-credentials',
      'invalid-credentials',
    ]);
    await reason(3, 'wrong');
    expect(await reason(3)).toBe('account-locked');
    await ctx.modifyAttributes(user(4), [
      { op: 'replace', id: 'passwordExpirationTime', values: '20000101000000Z' },
    ]);
    expect(await reason(4)).toBe('password-expired');
    await ctx.changePassword(user(5), 'temporary');
    expect(await reason(5, 'temporary')).toBe('password-must-change');
  });

  it('stores, replaces and moves objects', async () => {
    const ctx = open(server.environment);
    const reference = new Reference('Database', new StringRefAddr('host', 'db1'));
    await ctx.bind('cn=db', { port: 1 });
    await ctx.rebind('cn=db', reference);
    await ctx.rename('cn=db', 'cn=db,ou=People');
    expect((await ctx.lookup('cn=db,ou=People')).equals(reference)).toBe(true);
  });
});
