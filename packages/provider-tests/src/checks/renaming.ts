import { NameAlreadyBoundException, NameNotFoundException, NotContextException } from '@nomen/naming';
import { expect } from 'vitest';
import { type Check, check, refusal } from '../check.js';
import { expectValues } from '../compare.js';
import { person } from '../site.js';

export const renamingChecks: Check[] = [
  check('renames an entry in place and to another parent', ['bind', 'rename'], async (site) => {
    const { ctx, at, all, make, children } = site;
    await make('A', 'B');
    await ctx.bind(at('A/x'), 'value');
    await ctx.rename(at('A/x'), at('A/y'));
    expect(await children(at('A'))).toEqual(all('A/y'));
    await ctx.rename(at('A/y'), at('B/y'));
    expect([await children(at('A')), await children(at('B'))]).toEqual([[], all('B/y')]);
    expect(await ctx.lookup(at('B/y'))).toBe('value');
  }),

  check('moves a context with all below it, and nothing beside it', ['bind', 'rename'], async (site) => {
    const { ctx, at, all, make, found } = site;
    await make('Top', 'Top/A', 'Top/A/B', 'Top/AB', 'Top/C');
    await ctx.bind(at('Top/A/B/x'), 1);
    await ctx.rename(at('Top/A'), at('Top/C/D'));
    expect(await found(ctx.search(at('Top'), '(objectClass=*)'))).toEqual(
      all('Top', 'Top/AB', 'Top/C', 'Top/C/D', 'Top/C/D/B', 'Top/C/D/B/x'),
    );
    expect(await ctx.lookup(at('Top/C/D/B/x'))).toBe(1);
    await refusal(ctx.lookup(at('Top/A/B/x')), NameNotFoundException);
  }),

  check(
    'changes nothing when a rename fails',
    ['bind', 'rename'],
    async ({ ctx, at, all, make, children }) => {
      await make('A', 'A/B');
      await ctx.bind(at('x'), 1);
      await ctx.bind(at('y'), 2);
      await refusal(ctx.rename(at('x'), at('y')), NameAlreadyBoundException);
      await refusal(ctx.rename(at('absent'), at('z')), NameNotFoundException);
      await refusal(ctx.rename(at('x'), at('Absent/x')), NameNotFoundException);
      await refusal(ctx.rename(at('A'), at('A/B/C')));
      expect([await children(at('')), await children(at('A'))]).toEqual([all('A', 'x', 'y'), all('A/B')]);
      expect([await ctx.lookup(at('x')), await ctx.lookup(at('y'))]).toEqual([1, 2]);
    },
  ),

  check('moves nothing below a plain value', ['bind', 'rename'], async ({ ctx, at }) => {
    await ctx.bind(at('x'), 1);
    await ctx.bind(at('y'), 2);
    await refusal(ctx.rename(at('x'), at('y/x')), NotContextException);
    expect(await ctx.lookup(at('x'))).toBe(1);
  }),

  check(
    'keeps attributes through a rename, but for those of a DN',
    ['bind', 'rename', 'attributes'],
    async (site) => {
      const { ctx, at, all, can, found } = site;
      await ctx.bind(at('ada'), undefined, person({ mail: 'ada@example.test' }));
      await ctx.rename(at('ada'), at('bo'));
      const naming = can.syntax === 'dn' ? 'bo' : [];
      expectValues(await ctx.getAttributes(at('bo')), { mail: 'ada@example.test', cn: naming });
      expect(await found(ctx.search(at(''), '(mail=ada@example.test)'))).toEqual(all('bo'));
    },
  ),
];
