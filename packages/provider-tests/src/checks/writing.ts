import {
  ContextNotEmptyException,
  InterruptedNamingException,
  NameAlreadyBoundException,
  NameNotFoundException,
  NotContextException,
} from '@nomen/naming';
import { expect } from 'vitest';
import { type Check, check, refusal } from '../check.js';
import { person } from '../site.js';

/** Each is special to a composite name, a DN, a filter, a URL, SQL or a JavaScript object. */
const AWKWARD: readonly string[] = [
  ...['a/b', 'a\\b', 'a,b', 'a+b=c', 'say "hi"', "it's", '#1', 'a;<b>', 'two words', 'zoë 日本', 'a (*)'],
  ...['100%', 'a%2Fb', 'a_b', 'a?b', '..', 'java:comp', '__proto__', 'constructor'],
];

export const writingChecks: Check[] = [
  check('binds a name once', ['bind'], async ({ ctx, at, make, namesOn, spelling, ifAttributes }) => {
    await make('A');
    await ctx.bind(at('A/x'), 'first');
    const error = await refusal(ctx.bind(at('A/x'), 'second'), NameAlreadyBoundException);
    expect(namesOn(error).flat()).toEqual(spelling.path('A/x'));
    await refusal(ctx.createSubcontext(at('A/x'), ifAttributes(person())), NameAlreadyBoundException);
    await refusal(make('A'), NameAlreadyBoundException);
    expect(await ctx.lookup(at('A/x'))).toBe('first');
  }),

  check('lets one of several simultaneous binds win', ['bind'], async ({ ctx, at }) => {
    const binds = [0, 1, 2, 3, 4, 5].map((value) => ctx.bind(at('x'), value));
    const winner = (await Promise.allSettled(binds)).findIndex(({ status }) => status === 'fulfilled');
    for (const bind of binds.toSpliced(winner, 1)) await refusal(bind, NameAlreadyBoundException);
    expect(await ctx.lookup(at('x'))).toBe(winner);
  }),

  check(
    'binds nothing below a missing parent',
    ['bind'],
    async ({ ctx, at, make, namesOn, spelling, children }) => {
      await make('A');
      const error = await refusal(ctx.bind(at('A/B/x'), 1), NameNotFoundException);
      expect(namesOn(error)).toEqual([spelling.path('A'), spelling.path('B/x')]);
      await refusal(make('A/B/C'), NameNotFoundException);
      expect(await children(at('A'))).toEqual([]);
    },
  ),

  check('binds nothing below a plain value', ['bind'], async ({ ctx, at, make, namesOn, spelling }) => {
    await ctx.bind(at('x'), 1);
    const error = await refusal(ctx.bind(at('x/y'), 2), NotContextException);
    expect(namesOn(error)).toEqual([spelling.path('x'), spelling.path('y')]);
    await refusal(make('x/A'), NotContextException);
  }),

  check('binds nothing for a call that was already cancelled', ['bind'], async ({ ctx, at }) => {
    await refusal(
      ctx.bind(at('x'), 1, undefined, { signal: AbortSignal.abort() }),
      InterruptedNamingException,
    );
    await refusal(ctx.lookup(at('x')), NameNotFoundException);
  }),

  check(
    'creates a subcontext that shares its entries with the parent',
    ['bind'],
    async ({ ctx, at, local }) => {
      const child = await ctx.createSubcontext(at('child'));
      await child.bind(local('x'), 1);
      await ctx.bind(at('child/y'), 2);
      expect([await ctx.lookup(at('child/x')), await child.lookup(local('y'))]).toEqual([1, 2]);
    },
  ),

  check('fills in missing ancestors when asked to', ['bind'], async ({ ctx, at, all, children }) => {
    await ctx.bind(at('A/B/x'), 1, undefined, { recursive: true });
    await ctx.createSubcontext(at('A/C/child'), undefined, { recursive: true });
    expect(await children(at('A'))).toEqual(all('A/B', 'A/C'));
    expect(await children(at('A/C'))).toEqual(all('A/C/child'));
    expect(await ctx.lookup(at('A/B/x'))).toBe(1);
  }),

  check('keeps special characters in names', ['bind'], async ({ ctx, at, all, make, children }) => {
    await make('A');
    for (const label of AWKWARD) await ctx.bind(at(['A', label]), label);
    for (const label of AWKWARD) expect(await ctx.lookup(at(['A', label]))).toBe(label);
    expect(await children(at('A'))).toEqual(all(...AWKWARD.map((label) => ['A', label])));
    for await (const result of ctx.search(at('A'), '(objectClass=*)', {
      scope: 'onelevel',
      returnObjects: true,
    })) {
      expect(await ctx.lookup(result.getName())).toBe(result.getObject());
    }
  }),

  check('compares a path exactly, and a DN by the matching rules', ['bind'], async (site) => {
    const { ctx, at, all, can, children } = site;
    await ctx.bind(at('straße'), 1);
    await ctx.bind(at('strasse'), 2);
    await ctx.bind(at('mixed Case'), 3);
    if (can.syntax === 'dn') {
      expect(await ctx.lookup(at('mIXED  cASE').replace('cn=', 'CN='))).toBe(3);
      await refusal(ctx.bind(at('mixed case'), 4), NameAlreadyBoundException);
    } else {
      await refusal(ctx.lookup(at('mixed case')), NameNotFoundException);
    }
    expect(await children(at(''))).toEqual(all('straße', 'strasse', 'mixed Case'));
  }),

  check(
    'rebinds a name whether or not it is bound',
    ['bind', 'rebind'],
    async ({ ctx, at, all, children }) => {
      await ctx.rebind(at('x'), 'first');
      expect(await ctx.lookup(at('x'))).toBe('first');
      await ctx.rebind(at('x'), { second: true });
      expect(await ctx.lookup(at('x'))).toEqual({ second: true });
      await refusal(ctx.rebind(at('A/x'), 1), NameNotFoundException);
      expect(await children(at(''))).toEqual(all('x'));
    },
  ),

  check('does not rebind over a context that has children', ['bind', 'rebind'], async ({ ctx, at }) => {
    await ctx.createSubcontext(at('parent'));
    await ctx.bind(at('parent/x'), 1);
    await refusal(ctx.rebind(at('parent'), 2), ContextNotEmptyException);
    expect(await ctx.lookup(at('parent/x'))).toBe(1);
  }),

  check(
    'unbinds a name, also a missing one, but not below a missing parent',
    ['bind', 'unbind'],
    async (site) => {
      const { ctx, at, all, children } = site;
      await ctx.bind(at('x'), 1);
      await ctx.bind(at('xy'), 2);
      await ctx.unbind(at('x'));
      await refusal(ctx.lookup(at('x')), NameNotFoundException);
      await ctx.unbind(at('x'));
      await refusal(ctx.unbind(at('A/x')), NameNotFoundException);
      await refusal(ctx.unbind(at('xy/x')), NotContextException);
      expect(await children(at(''))).toEqual(all('xy'));
    },
  ),

  check('removes a context only when it is empty', ['bind', 'unbind'], async (site) => {
    const { ctx, at, make, children, namesOn, spelling } = site;
    await make('A', 'A/B');
    const error = await refusal(ctx.destroySubcontext(at('A')), ContextNotEmptyException);
    expect(namesOn(error).flat()).toEqual(spelling.path('A'));
    await refusal(ctx.unbind(at('A')), ContextNotEmptyException);
    await ctx.destroySubcontext(at('A/B'));
    await ctx.destroySubcontext(at('A/B'));
    await ctx.unbind(at('A'));
    expect(await children(at(''))).toEqual([]);
  }),

  check('removes a whole subtree when asked to, and nothing beside it', ['bind', 'unbind'], async (site) => {
    const { ctx, at, all, make, children } = site;
    await make('A', 'A/B', 'AB', 'AB/C');
    await ctx.bind(at('A/B/x'), 1);
    await ctx.destroySubcontext(at('A'), { recursive: true });
    await refusal(ctx.lookup(at('A/B/x')), NameNotFoundException);
    expect([await children(at('')), await children(at('AB'))]).toEqual([all('AB'), all('AB/C')]);
    await make('A');
    expect(await children(at('A'))).toEqual([]);
  }),

  check(
    'lists a large context once through, and answers calls from inside the loop',
    ['bind'],
    async (site) => {
      const { ctx, at, all, childName } = site;
      const labels = Array.from({ length: 120 }, (_, index) => `n${index}`);
      await Promise.all(labels.map((label) => ctx.bind(at(label), label)));
      expect(await ctx.list(at('')).first()).toBeDefined();
      const seen: string[] = [];
      for await (const binding of ctx.listBindings(at(''))) {
        seen.push(childName(at(''), binding));
        expect(await ctx.lookup(childName(at(''), binding))).toBe(binding.getObject());
      }
      expect(seen.sort()).toEqual(all(...labels));
    },
  ),
];
