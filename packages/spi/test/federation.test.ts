import {
  CannotProceedException,
  CompositeName,
  InitialContext,
  LinkRef,
  Reference,
  ReferralException,
} from '@nomen/naming';
import { describe, expect, it, vi } from 'vitest';
import { failure, namesOf, namesOn, newRegistry, open, withDriver } from './helpers.js';

const DIRECTORY = 'memory://directory?syntax=dn&base=dc=test';

/** A path context with a directory mounted at `sites/hq`. */
async function mounted() {
  const registry = newRegistry();
  const directory = open({ url: DIRECTORY, registry });
  await directory.createSubcontext('');
  await directory.createSubcontext('ou=R/D');
  await directory.bind('cn=Ada,ou=R/D', 'ada', { userPassword: 'secret' });
  const ctx = open({ registry, trusted: { [DIRECTORY]: {} } });
  await ctx.bind('sites/hq', Reference.toUrl(DIRECTORY), { city: 'Oslo' }, { recursive: true });
  return { ctx, directory, registry };
}

describe('a junction', () => {
  it('gives results, listed names and exceptions that the caller can use', async () => {
    const { ctx } = await mounted();
    const found = await ctx.search('sites/hq', '(cn=ada)').first();
    expect([await ctx.lookup(found.getName()), found.getNameInNamespace()]).toEqual([
      'ada',
      'cn=Ada,ou=R/D,dc=test',
    ]);
    await ctx.authenticate(found.getName(), 'secret');
    const child = await ctx.list('sites/hq').first();
    expect((await ctx.lookup(ctx.composeName(child.getName(), 'sites/hq'))).getNameInNamespace()).toBe(
      'ou=R/D,dc=test',
    );
    expect(namesOn(await failure(ctx.lookup('sites/hq/cn=x,ou=R\\/D')))).toEqual([
      ['sites', 'hq', 'ou=R/D'],
      ['cn=x'],
    ]);
    expect((await ctx.getNameParser('sites/hq')).parse('cn=a,ou=b').size()).toBe(2);
  });

  it('has attributes of its own, and a final slash reaches those beyond', async () => {
    const { ctx } = await mounted();
    expect((await ctx.getAttributes('sites/hq')).getIDs()).toEqual(['city']);
    expect((await ctx.getAttributes('sites/hq/')).getIDs()).toEqual(['dc']);
  });

  it('is not entered by a search or a recursive destroy from above', async () => {
    const { ctx, directory } = await mounted();
    expect(await namesOf(ctx.search('sites', {}))).toEqual(['sites', 'sites/hq']);
    await ctx.destroySubcontext('sites', { recursive: true });
    expect(await directory.lookup('cn=Ada,ou=R/D')).toBe('ada');
  });

  it('leads out of a dn context by a composite name, which results then give', async () => {
    const { directory } = await mounted();
    const settings = open();
    await settings.bind('a/b', 1, { cn: 'b' }, { recursive: true });
    await directory.bind('cn=settings', settings);
    const found = await directory.search(new CompositeName('cn=settings/a'), '(cn=b)').first();
    expect([found.isRelative(), await directory.lookup(found.getCompositeName())]).toEqual([false, 1]);
  });

  it('refuses a rename across it, and changes nothing', async () => {
    const { ctx, directory } = await mounted();
    await ctx.bind('x', 1);
    for (const names of [
      ['x', 'sites/hq/cn=x'],
      ['sites/hq/ou=R\\/D', 'y'],
    ]) {
      expect((await failure(ctx.rename(...names))).message).toMatch(/different naming systems/);
    }
    expect([await namesOf(ctx.list('')), await namesOf(directory.list(''))]).toEqual([
      ['sites', 'x'],
      ['ou=R/D'],
    ]);
  });

  it('is opened once, by URL or by factory, and closed with the initial context', async () => {
    const { registry, opened } = withDriver();
    const getObjectInstance = vi.fn(() => new InitialContext({ url: 'test://built', registry }));
    registry.registerObjectFactory('contexts', { getObjectInstance });
    const ctx = open({ registry, trusted: { 'test://linked': {} } });
    const bound = open();
    await ctx.bind('url', Reference.toUrl('test://linked'));
    await ctx.bind('factory', new Reference('C', [], 'contexts'));
    await ctx.bind('bound', bound);
    await Promise.all(
      ['url', 'factory', 'bound'].flatMap((at) => [1, 2, 3].map((n) => ctx.bind(`${at}/x${n}`, n))),
    );
    await ctx.close();
    expect(getObjectInstance).toHaveBeenCalledTimes(1);
    expect(opened.map(({ driver }) => driver.close.mock.calls.length)).toEqual([1, 1]);
    expect(await bound.lookup('x1')).toBe(1);
  });

  it('leads somewhere else once it is rebound', async () => {
    const ctx = open({ trusted: { 'memory://a': {}, 'memory://b': {} } });
    for (const host of ['a', 'b']) {
      await ctx.rebind('j', Reference.toUrl(`memory://${host}`));
      await ctx.bind('j/x', host);
    }
    expect(await ctx.lookup('memory://a?base=x')).toBe('a');
  });

  it('can be written through from a system that is read-only', async () => {
    const inner = open();
    const { registry } = withDriver((tree) => {
      tree.load({
        name: new CompositeName('j'),
        object: inner,
        attributes: tree.read(new CompositeName()).attributes,
      });
      return { create: undefined };
    });
    const ctx = open({ url: 'test:', registry });
    await ctx.bind('j/x', 1);
    expect(await inner.lookup('x')).toBe(1);
    expect((await failure(ctx.bind('y', 1))).code).toBe('OPERATION_NOT_SUPPORTED');
  });

  it('is CannotProceedException where a reference gives no context', async () => {
    const ctx = open();
    const reference = new Reference('C', [], 'absent');
    await ctx.bind('j', reference);
    const error = await failure(ctx.rename('j/a', 'j/b'));
    expect([error.code, error.getResolvedObj(), ...namesOn(error)]).toEqual([
      'CANNOT_PROCEED',
      reference,
      ['j'],
      ['a'],
    ]);
    expect(error.getRemainingNewName().toString()).toBe('b');
  });

  it('may be raised by a driver', async () => {
    const inner = open();
    await inner.bind('x', 1);
    const { registry } = withDriver(() => ({
      read(name) {
        const exception = new CannotProceedException();
        exception.setResolvedObj(inner);
        exception.setRemainingName(name.getSuffix(1));
        throw exception;
      },
    }));
    expect(await open({ url: 'test:', registry }).lookup('anything/x')).toBe(1);
  });

  it('may lie within the base of a URL', async () => {
    const { registry } = await mounted();
    const inner = open();
    await inner.bind('a/x', 1, undefined, { recursive: true });
    await open({ url: 'memory://outer', registry }).bind('j', inner);
    expect(await namesOf(open({ url: 'memory://outer?base=j/a', registry }).search('', {}))).toEqual([
      '',
      'x',
    ]);
  });

  it('ends a cycle with LimitExceededException', async () => {
    const ctx = open({ url: 'memory://a' });
    await ctx.bind('j', Reference.toUrl('memory://a?base=j'));
    const calls = [ctx.lookup('j'), ctx.lookup('j/x'), ctx.list('j').toArray(), ctx.watch('j')];
    for (const error of await Promise.all(calls.map(failure))) expect(error.code).toBe('LIMIT_EXCEEDED');
  });
});

describe('a link', () => {
  it('is followed by every operation but those that own the last component', async () => {
    const { ctx, directory } = await mounted();
    await ctx.bind('sites/team', new LinkRef('./hq/ou=R\\/D'));
    await ctx.bind('boss', new LinkRef('sites/team/cn=Ada'));
    await ctx.modifyAttributes('boss', [{ op: 'add', id: 'title', values: 'Boss' }]);
    await ctx.authenticate('boss', 'secret');
    expect([await ctx.lookup('boss'), (await ctx.getAttributes('boss')).first('title')]).toEqual([
      'ada',
      'Boss',
    ]);
    expect(await namesOf(ctx.search('sites/team', '(title=boss)'))).toEqual(['sites/team/cn=Ada']);
    await ctx.rename('boss', 'chief');
    expect((await ctx.lookupLink('chief')).getLinkName()).toBe('sites/team/cn=Ada');
    await ctx.rename('sites/team/cn=Ada', 'sites/hq/cn=Ada');
    expect(await directory.lookup('cn=Ada')).toBe('ada');
    expect(namesOn(await failure(ctx.lookup('chief')))[1]).not.toEqual([]);
  });

  it('keeps the names of a dn context as strings', async () => {
    const { directory } = await mounted();
    await directory.bind('cn=team', new LinkRef('ou=R/D'));
    const found = await directory.search('cn=team', '(cn=ada)').first();
    expect([found.getName(), await directory.lookup(found.getName())]).toEqual(['cn=Ada,cn=team', 'ada']);
  });

  it('gives a context no more rights than its own login has', async () => {
    const { registry } = withDriver((tree, { environment }) => ({
      read: (name) => (String(name) === 'who' ? { name, object: environment.principal } : tree.read(name)),
    }));
    const admin = open({ url: 'test://host', registry, principal: 'admin' });
    const user = await admin.createSubcontext('home');
    await user.bind('link', new LinkRef('who'));
    await user.bind('url', new LinkRef('test://host?base=who'));
    await user.bind('reference', Reference.toUrl('test://host?base=who'));
    user.addToEnvironment('principal', 'user');
    for (const name of ['link', 'url', 'reference']) {
      expect([await user.lookup(name), await admin.lookup(`home/${name}`)]).toEqual(['user', 'admin']);
    }
  });

  it('may be one of 32, and no more', async () => {
    const ctx = open();
    await ctx.bind('l0', 'end');
    for (let n = 1; n <= 33; n++) await ctx.bind(`l${n}`, new LinkRef(`l${n - 1}`));
    expect(await ctx.lookup('l32')).toBe('end');
    expect((await failure(ctx.lookup('l33'))).code).toBe('LINK_LOOP');
  });

  it('ends a cycle that grows, or that runs through a junction, with LinkLoopException', async () => {
    const ctx = open({ trusted: { 'memory://a': {} } });
    await ctx.bind('grows', new LinkRef('grows/grows'));
    await ctx.bind('j', Reference.toUrl('memory://a'));
    await ctx.bind('j/back', new LinkRef('j/back'));
    for (const name of ['grows', 'j/back']) expect((await failure(ctx.lookup(name))).code).toBe('LINK_LOOP');
  });
});

describe('a URL', () => {
  it.each([
    'test://other',
    'test://host.evil',
    'test://host:1/dir?base=ou=People,dc=test',
    'test:/dir?base=ou=People,dc=test',
    'test://host/directory?base=ou=People,dc=test',
    'test://host/dir/../x?base=ou=People,dc=test',
    'test://host/dir/%2e%2e/x?base=ou=People,dc=test',
    'test://host/dir/..%2Fx?base=ou=People,dc=test',
    'test://host/dir',
    'test://host/dir?base=ou=People,dc=testing',
    'test://host/dir?base=cn=x%5C,ou=People,dc=test',
    'test://host@other/dir?base=ou=People,dc=test',
  ])('%s is refused before anything is opened, as a name, a reference or a link', async (url) => {
    const { registry, opened } = withDriver(undefined, 'dn');
    const ctx = open({ registry, trusted: { 'test://host/dir?base=ou=People,dc=test': {} } });
    await ctx.bind('reference', Reference.toUrl(url));
    await ctx.bind('link', new LinkRef(url));
    for (const name of [url, 'reference', 'reference/x', 'link']) {
      const error = await failure(ctx.lookup(name));
      expect([error.code, error.message]).toEqual([
        'NO_PERMISSION',
        expect.stringMatching(/test:.*trusted option/),
      ]);
    }
    expect(opened).toEqual([]);
  });

  it('gets the settings of its longest match, and no others', async () => {
    const { registry, opened } = withDriver(undefined, 'dn');
    const trusted = {
      'test://host': { principal: 'wide' },
      'test://host?base=dc=test': { principal: 'narrow' },
    };
    const ctx = open({ registry, trusted, credentials: 'mine' });
    for (const base of ['cn=a,DC=Test', 'cn=b,dc=test', 'dc=other'])
      await failure(ctx.lookup(`test://HOST?base=${base}`));
    expect(opened.map(({ environment }) => [environment.principal, environment.credentials])).toEqual([
      ['narrow', undefined],
      ['wide', undefined],
    ]);
  });

  it('is a name only as a string, to an initial context, with a registered scheme', async () => {
    const ctx = open();
    await ctx.bind('java:comp/env', 1, undefined, { recursive: true });
    await ctx.bind(new CompositeName('memory:x'), 2, { userPassword: 'secret' });
    await ctx.authenticate('memory:x', 'secret');
    expect(await (await ctx.lookup('')).lookup('memory:x')).toBe(2);
    const names = await namesOf(ctx.search('', {}));
    expect(names).toEqual(['', 'java:comp', 'java:comp/env', '"memory:x"']);
    expect(await ctx.lookup(names[3])).toBe(2);
  });

  it('gives search results whose names are URLs too', async () => {
    const { ctx } = await mounted();
    const found = await ctx.search(DIRECTORY, '(cn=ada)').first();
    expect([found.isRelative(), await ctx.lookup(found.getName())]).toEqual([false, 'ada']);
  });
});

describe('a referral', () => {
  it('is followed ten times at most', async () => {
    const read = vi.fn(() => {
      throw new ReferralException('elsewhere', { urls: ['test://host?base=x'] });
    });
    const { registry } = withDriver(() => ({ read }));
    const error = await failure(open({ url: 'test://host', registry, referral: 'follow' }).lookup('x'));
    expect([error.code, read.mock.calls.length]).toEqual(['LIMIT_EXCEEDED', 11]);
  });
});
