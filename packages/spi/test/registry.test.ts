import { InitialContext, parseLocation, Registry, registry } from '@nomen/naming';
import defaultProvider, { memoryProvider } from '@nomen/provider-memory';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { failure, newRegistry, open } from './helpers.js';

describe('a registry', () => {
  it('knows no provider that was only imported, and keeps to itself', () => {
    expect(defaultProvider).toBe(memoryProvider);
    expect(newRegistry().use(memoryProvider).getSchemes()).toEqual(['memory']);
    expect(registry.getSchemes()).toEqual([]);
  });

  it('refuses a second claim on a scheme, and forgets the rest of that provider', () => {
    const own = newRegistry();
    const scheme = { open: () => ({}) };
    const rival = {
      name: 'rival',
      register: (it) => it.registerScheme('extra', scheme).registerScheme('memory', scheme),
    };
    expect(() => own.use(rival)).toThrow(/"memory" is already registered/);
    expect(own.getSchemes()).toEqual(['memory']);
  });

  it('passes over another copy of a provider, but not a namesake that claims something else', () => {
    const claiming = (scheme) => ({
      name: 'memory',
      register: (it) => it.registerScheme(scheme, { open() {} }),
    });
    const own = newRegistry();
    const original = own.getScheme('memory');
    own.use(claiming('memory'), claiming('cache'), claiming('cache'), memoryProvider);
    expect(own.getSchemes()).toEqual(['cache', 'memory']);
    expect(own.getScheme('memory')).toBe(original);
  });

  it('says what is wrong with a provider or factory that is not one', () => {
    expect(() => new Registry().use({ default: memoryProvider })).toThrow(/register method/);
    expect(() => new Registry().registerObjectFactory('f', () => 1)).toThrow(/getObjectInstance method/);
  });

  it('shares a named memory among its contexts, and an unnamed one with nobody', async () => {
    const shared = newRegistry();
    for (const url of ['memory://a', 'memory:']) await open({ url, registry: shared }).bind('x', 1);
    expect(await open({ url: 'memory://a', registry: shared }).lookup('x')).toBe(1);
    for (const other of [open({ registry: shared }), open({ url: 'memory://a' })]) {
      expect((await failure(other.lookup('x'))).code).toBe('NAME_NOT_FOUND');
    }
  });
});

describe('an environment', () => {
  it.each([
    [{ url: 'ldap://host' }, /scheme "ldap".*Known schemes: memory/],
    [{ url: './names.db' }, /no scheme/],
    [{ url: 'memory:?sintax=dn' }, /takes syntax and base/],
    [{ url: 'memory:?syntax=dn&base=nonsense' }, /base of/],
    [{ url: ['memory://a', 'memory://b'] }, /replica/],
    [{ referral: 'folow' }, /referral must be/],
    [{ trusted: ['memory://a'] }, /trusted must be/],
    [{ objectFactories: ['absent'] }, /No object factory is registered as "absent"/],
  ])('%j is refused at the first call', async (environment, message) => {
    const error = await failure(open(environment).lookup(''));
    expect([error.code, error.message]).toEqual(['CONFIGURATION', expect.stringMatching(message)]);
  });

  it('needs a url, and must be an object', async () => {
    expect((await failure(new InitialContext().lookup('x'))).code).toBe('NO_INITIAL_CONTEXT');
    expect(() => new InitialContext('memory:')).toThrow(TypeError);
  });
});

describe('parseLocation', () => {
  it('takes a plus in a base for a plus', () => {
    expect(parseLocation('x://Host:7/a%20b/c?syntax=dn&base=cn=a+uid=b')).toMatchObject({
      host: 'host',
      port: 7,
      path: ['a b', 'c'],
      syntax: 'dn',
      base: 'cn=a+uid=b',
    });
  });

  it('reads back any base, and refuses other text only with ConfigurationException', () => {
    fc.assert(
      fc.property(fc.string({ unit: 'grapheme' }), (text) => {
        expect(parseLocation(`x:?base=${encodeURIComponent(text)}`).base).toBe(text);
        try {
          parseLocation(`x://${text}`);
        } catch (error) {
          expect(error.code).toBe('CONFIGURATION');
        }
      }),
      { seed: 1 },
    );
  });
});
