import { filter } from '@nomen/naming';
import {
  decodeFileTime,
  decodeGeneralizedTime,
  decodeGuid,
  decodeSid,
  encodeFileTime,
  encodeGuid,
  getLdapResult,
} from '@nomen/provider-ldap';
import { available, type DirectoryServer, startSamba } from '@nomen/test-servers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { EVERYTHING, failure, namesOf, open } from './helpers.js';

describe.skipIf(!(await available('samba')))('Active Directory', () => {
  let server: DirectoryServer;
  beforeAll(async () => {
    server = await startSamba();
  });
  afterAll(() => server.stop());

  const connect = (more = {}) =>
    open(server.environment, { ldap: { startTls: true, tls: { ca: server.tls.ca } }, ...more });
  const set = (id, values) => [{ op: 'replace', id, values }];

  async function addUser(ctx, account) {
    const name = `CN=${account},CN=Users`;
    await ctx.bind(name, undefined, { objectClass: 'user', sAMAccountName: account });
    await ctx.changePassword(name, 'Grün-42');
    await ctx.modifyAttributes(name, set('userAccountControl', '512'));
    return name;
  }

  it('asks for TLS in words that say how', async () => {
    await expect(open(server.environment).lookup('CN=Users')).rejects.toThrow(/ldap\.startTls/);
  });

  it('sets a password, and takes a DN, user@realm or DOMAIN\\user', async () => {
    const ctx = connect({ url: `${server.tls.url}/${server.suffix}` });
    const name = await addUser(ctx, 'ann');
    for (const login of [name, 'ann@ad.example.test', 'EXAMPLE\\ann'])
      await ctx.authenticate(login, 'Grün-42');
    expect((await failure(ctx.authenticate(name, 'Grun-42'))).reason).toBe('invalid-credentials');
  });

  it('lets a user change their own password', async () => {
    const admin = connect();
    await admin.modifyAttributes('', set('minPwdAge', '0'));
    const name = await addUser(admin, 'bob');
    const bob = connect({ principal: 'bob@ad.example.test', credentials: 'Grün-42' });
    expect(
      getLdapResult(await failure(bob.changePassword(name, 'Blau-4711', { oldPassword: 'Wrong-1' }))).code,
    ).toBe(19);
    await bob.changePassword(name, 'Blau-4711', { oldPassword: 'Grün-42' });
    await admin.authenticate(name, 'Blau-4711');
  });

  it.each([
    ['account-disabled', 'userAccountControl', '514'],
    ['password-must-change', 'pwdLastSet', '0'],
    ['account-expired', 'accountExpires', encodeFileTime(new Date('2001-01-01'))],
  ])('says %s', async (reason, id, value) => {
    const ctx = connect();
    const name = await addUser(ctx, reason);
    await ctx.modifyAttributes(name, set(id, value));
    expect((await failure(ctx.authenticate(name, 'Grün-42'))).reason).toBe(reason);
  });

  it('says account-locked', async () => {
    const ctx = connect();
    const name = await addUser(ctx, 'locked');
    await ctx.modifyAttributes('', set('lockoutThreshold', '2'));
    for (let n = 0; n < 2; n++) await failure(ctx.authenticate(name, 'wrong'));
    expect((await failure(ctx.authenticate(name, 'Grün-42'))).reason).toBe('account-locked');
  });

  it('gives ids and times that the helpers read, and finds an entry by its GUID', async () => {
    const ctx = connect();
    const read = await ctx.getAttributes('CN=Administrator,CN=Users');
    expect(decodeSid(read.first('objectSid'))).toMatch(/^S-1-5-21-.*-500$/);
    expect(decodeGeneralizedTime(read.first('whenCreated')).getUTCFullYear()).toBeGreaterThan(2020);
    expect(decodeFileTime(read.first('pwdLastSet')).getUTCFullYear()).toBeGreaterThan(2020);
    expect(decodeFileTime(read.first('accountExpires'))).toBeUndefined();
    const guid = encodeGuid(decodeGuid(read.first('objectGUID')));
    expect(await namesOf(ctx.search('', filter`(objectGUID=${guid})`))).toEqual([
      'CN=Administrator,CN=Users',
    ]);
  });

  it('pages from the domain root, with continuation references and no error', async () => {
    const ctx = connect();
    const results = ctx.search('', EVERYTHING, { attributes: [], ldap: { pageSize: 20 } });
    const expected = (await server.search(EVERYTHING, '1.1')).match(/^dn:/gm).length;
    expect([(await results.toArray()).length, results.referrals.length]).toEqual([expected, 3]);
  });

  it('sorts, finds nested groups, and gives a range on request', async () => {
    const ctx = connect();
    const chain = filter`(member:1.2.840.113556.1.4.1941:=${`CN=Administrator,CN=Users,${server.suffix}`})`;
    const groups = (await ctx.search('', chain, { sort: '-cn' }).toArray()).map((group) =>
      group.getAttributes().first('cn'),
    );
    expect(groups).toContain('Denied RODC Password Replication Group');
    expect(groups).toEqual(groups.toSorted().toReversed());
    const part = await ctx.getAttributes('CN=Administrators,CN=Builtin', ['member;range=0-1']);
    expect(part.values('member;range=0-1').length).toBe(2);
  });

  it.each(['container', 'group', 'user'])('rebinds a %s, which keeps its identity', async (objectClass) => {
    const ctx = connect();
    const name = `CN=rebound ${objectClass},CN=Users`;
    await ctx.bind(name, undefined, { objectClass, description: 'old', adminDescription: 'old' });
    const before = await ctx.getAttributes(name);
    await ctx.rebind(name, undefined, { objectClass, description: 'new' });
    const after = await ctx.getAttributes(name);
    expect([after.values('description'), after.has('adminDescription')]).toEqual([['new'], false]);
    await failure(ctx.rebind(name, undefined, { objectClass: 'contact' }));
    expect((await ctx.getAttributes(name)).first('objectGUID')).toEqual(before.first('objectGUID'));
  });

  it('makes, moves and removes contexts', async () => {
    const ctx = connect();
    await ctx.createSubcontext('CN=Inner,OU=Outer', null, { recursive: true });
    await ctx.rename('CN=Inner,OU=Outer', 'CN=Moved');
    expect((await ctx.getAttributes('CN=Moved')).values('objectClass')).toContain('container');
    await ctx.destroySubcontext('OU=Outer');
    await expect(ctx.lookup('OU=Outer')).rejects.toMatchObject({ code: 'NAME_NOT_FOUND' });
  });
});
