import {
  AuthenticationException,
  type Context,
  InterruptedNamingException,
  NamingException,
  OperationNotSupportedException,
  ServiceUnavailableException,
} from '@nomen/naming';
import { expect } from 'vitest';
import { type Ability, type Check, check, refusal } from '../check.js';
import { expectObject } from '../compare.js';
import { person } from '../site.js';

export const callChecks: Check[] = [
  check('refuses what it does not support, and changes nothing', [], async (site) => {
    const { ctx, own, at, can, spelling } = site;
    expect(await own.supports()).toEqual(can);
    const entries = await site.fill();
    const name = spelling.write(entries[0]?.path ?? []);
    const calls: [Ability, () => Promise<unknown>][] = [
      ['bind', () => ctx.bind(at('fresh'), 'value')],
      ['bind', () => ctx.createSubcontext(at('Fresh'))],
      ['rebind', () => ctx.rebind(name, 'value')],
      ['unbind', () => ctx.unbind(name)],
      ['unbind', () => ctx.destroySubcontext(name, { recursive: true })],
      ['rename', () => ctx.rename(name, at('Fresh'))],
      ['attributes', () => ctx.bind(at('fresh'), 'value', person())],
      [
        'modifyAttributes',
        () => ctx.modifyAttributes(name, [{ op: 'add', id: 'description', values: 'new' }]),
      ],
      ['authenticate', () => ctx.authenticate(name, 'password')],
      ['events', () => ctx.watch(name)],
      ['events', () => ctx.addNamingListener(name, 'subtree', { objectAdded: (): void => {} })],
    ];
    for (const [ability, call] of calls) {
      if (!can[ability]) await refusal(call(), OperationNotSupportedException);
    }
    for (const { path, object } of entries)
      expectObject(await ctx.lookup(spelling.write(path)), object, path.join());
    for (const label of ['fresh', 'Fresh']) await refusal(ctx.lookup(at(label)), NamingException);
  }),

  check('ends a cancelled call with its reason, and goes on working', [], async ({ ctx, fill, spelling }) => {
    const reason = new Error('No longer wanted');
    const signal = AbortSignal.abort(reason);
    for (const { path, object } of await fill()) {
      const name = spelling.write(path);
      expect((await refusal(ctx.lookup(name, { signal }), InterruptedNamingException)).cause).toBe(reason);
      expectObject(await ctx.lookup(name), object, name);
    }
  }),

  check('stays open when a context that it gave is closed', [], async ({ ctx, at, fill, spelling }) => {
    const entries = await fill();
    const context = await ctx.lookup<Context>(at(''));
    // A bound context is given as it is, and is its owner's to close.
    const child = await context.lookup<Context>('');
    await child.close();
    await refusal(child.lookup(''), ServiceUnavailableException);
    for (const { path, object } of entries)
      expectObject(await ctx.lookup(spelling.write(path)), object, path.join());
  }),

  check('refuses calls once it is closed, and can be closed twice', [], async ({ ctx, at }) => {
    await ctx.lookup(at(''));
    await ctx.close();
    await ctx.close();
    await refusal(ctx.lookup(at('')), ServiceUnavailableException);
    await refusal(ctx.list(at('')).toArray(), ServiceUnavailableException);
  }),

  check('lets no one in with a wrong or empty password, or an unknown name', [], async (site) => {
    const { ctx, at, can, spelling } = site;
    const expected = can.authenticate ? AuthenticationException : OperationNotSupportedException;
    const names = (await site.fill()).map(({ path }) => spelling.write(path));
    for (const name of [...names, at('absent')]) {
      await refusal(ctx.authenticate(name, 'not the password'), expected);
      await refusal(ctx.authenticate(name, ''), can.authenticate ? expected : NamingException);
    }
  }),

  check(
    'lets an entry in with its own password',
    ['bind', 'attributes', 'authenticate'],
    async ({ ctx, at }) => {
      await ctx.bind(at('ada'), undefined, person({ userPassword: 'Grün-42' }));
      await ctx.bind(at('bo'), undefined, person({ userPassword: 'other' }));
      await ctx.authenticate(at('ada'), 'Grün-42');
      await ctx.authenticate(at('ada'), new TextEncoder().encode('Grün-42'));
      for (const password of ['other', 'grün-42', 'Grün-4']) {
        await refusal(ctx.authenticate(at('ada'), password), AuthenticationException);
      }
      // The context has kept its own rights.
      await ctx.bind(at('cy'), undefined, person());
    },
  ),
];
