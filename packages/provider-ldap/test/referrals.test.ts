import { LdapReferralException } from '@nomen/naming';
import { getLdapResult } from '@nomen/provider-ldap';
import { available, type FaultProxy, type OpenLdap, startOpenLdap, startProxy } from '@nomen/test-servers';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { crowd, failure, namesOf, open, person, SUFFIX } from './helpers.js';

describe.skipIf(!(await available('slapd')))('referrals', () => {
  let near: OpenLdap;
  let far: OpenLdap;
  let proxy: FaultProxy;
  let farUrl: string;
  beforeAll(async () => {
    [near, far] = await Promise.all([startOpenLdap({ ldif: crowd(1) }), startOpenLdap()]);
    proxy = await startProxy(far);
    farUrl = `${proxy.url}/ou=Far,${SUFFIX}`;
    await far.modify(
      `dn: ou=Far,${SUFFIX}\nobjectClass: organizationalUnit\n\ndn: uid=far,ou=Far,${SUFFIX}\nobjectClass: account\n`,
    );
    await near.modify(
      `dn: ou=Far,${SUFFIX}\nobjectClass: referral\nobjectClass: extensibleObject\nref: ${farUrl}\n`,
      '-M',
    );
  });
  afterAll(() => Promise.all([near.stop(), far.stop(), proxy.stop()]));

  it('are no error by default, and can be read from the results', async () => {
    const results = open(near.environment).search('', '(uid=*)');
    expect(await namesOf(results)).toEqual(['uid=u0,ou=People']);
    expect(results.referrals).toEqual([`${farUrl}??sub`]);
  });

  it('carry their URLs when they are the whole answer', async () => {
    const error = await failure(open(near.environment, { referral: 'throw' }).lookup('uid=far,ou=Far'));
    expect(error).toBeInstanceOf(LdapReferralException);
    expect(error.urls).toEqual([expect.stringContaining(`${proxy.url}/uid=far,ou=Far,${SUFFIX}`)]);
    expect(getLdapResult(error)).toMatchObject({ code: 10, referrals: error.urls });
  });

  it('are thrown from a search on request', async () => {
    await expect(
      open(near.environment, { referral: 'throw' }).search('', '(uid=*)').toArray(),
    ).rejects.toThrow(LdapReferralException);
  });

  it('are not followed to a URL that is not trusted', async () => {
    const before = proxy.accepted;
    const ctx = open(near.environment, { referral: 'follow' });
    await expect(ctx.lookup('uid=far,ou=Far')).rejects.toMatchObject({ code: 'NO_PERMISSION' });
    await expect(ctx.search('', '(uid=*)').toArray()).rejects.toMatchObject({ code: 'NO_PERMISSION' });
    expect(proxy.accepted).toBe(before);
  });

  it("are followed to a trusted URL, with that URL's own credentials", async () => {
    const trusting = (settings) =>
      open(near.environment, { referral: 'follow', trusted: { [farUrl]: settings } });
    const ctx = trusting({ principal: far.principal, credentials: far.credentials });
    const found = await ctx.search('', '(uid=*)').toArray();
    expect(found.map((result) => result.getAttributes().first('uid')).sort()).toEqual(['far', 'u0']);
    await ctx.bind('cn=new,ou=Far', undefined, person('new'));
    expect(await far.search('(cn=new)', '1.1')).toContain('cn=new,ou=Far');
    await expect(trusting({}).unbind('cn=new,ou=Far')).rejects.toMatchObject({
      code: 'AUTHENTICATION_NOT_SUPPORTED',
    });
  });

  it('can be managed as entries with the ManageDsaIT control', async () => {
    const ctx = open(near.environment).newInstance([{ oid: '2.16.840.1.113730.3.4.2' }]);
    expect((await ctx.getAttributes('ou=Far', ['ref'])).first('ref')).toBe(farUrl);
  });
});
