import {
  BinaryRefAddr,
  LinkLoopException,
  LinkRef,
  NameNotFoundException,
  NamingException,
  Reference,
  Registry,
  registry,
  StringRefAddr,
} from '@nomen/naming';
import { expect } from 'vitest';
import { type Check, check, refusal } from '../check.js';
import { openMemory } from '../mounts.js';

function values(): unknown[] {
  return [
    ...['text', '', ' padded ', 'zoë\n\0😀', '{"looks":"like JSON"}', 0, -1.5, true, false, null],
    [],
    {},
    { nested: [1, { deep: null }], $type: 'Date' },
    new Date('2001-02-03T04:05:06.789Z'),
    2n ** 70n,
    Uint8Array.of(0, 255, 128),
    new Map<unknown, unknown>([[1, new Set(['a', new Date(0)])]]),
  ];
}

class Money {
  readonly cents: number = 100;
}

export const objectChecks: Check[] = [
  check(
    'gives back JSON values, dates, big integers, bytes, maps and sets exactly',
    ['bind'],
    async ({ ctx, at }) => {
      for (const [index, value] of values().entries()) await ctx.bind(at(`v${index}`), value);
      for (const [index, value] of values().entries())
        expect(await ctx.lookup(at(`v${index}`))).toStrictEqual(value);
    },
  ),

  check(
    'keeps an instance of a class or refuses it, but never flattens it',
    ['bind'],
    async ({ ctx, at }) => {
      const failure: unknown = await ctx.bind(at('x'), new Money()).catch((error: unknown) => error);
      if (failure === undefined) {
        expect(await ctx.lookup(at('x'))).toStrictEqual(new Money());
      } else {
        expect(failure).toBeInstanceOf(NamingException);
        await refusal(ctx.lookup(at('x')), NameNotFoundException);
      }
    },
  ),

  check('keeps a reference whole, and loads nothing that it names', ['bind'], async ({ ctx, at }) => {
    const addresses = [
      new StringRefAddr('host', 'db#1'),
      new BinaryRefAddr('key', Uint8Array.of(0, 255)),
      new StringRefAddr('host', 'DB#1'),
    ];
    const reference = new Reference('example.Pool', addresses, 'example.UnknownFactory', 'file:///nowhere/');
    await ctx.bind(at('pool'), reference);
    for (const raw of [true, false]) {
      const stored = await ctx.lookup<Reference>(at('pool'), { raw });
      expect(stored).toBeInstanceOf(Reference);
      expect(stored.toJSON()).toEqual(reference.toJSON());
    }
    expect((await ctx.list(at('')).first())?.getClassName()).toBe('example.Pool');
  }),

  check('follows a link at the end of a name and inside it', ['bind'], async (site) => {
    const { ctx, at, local, make } = site;
    await make('A');
    await ctx.bind(at('A/x'), 'value');
    await ctx.bind(at('short'), new LinkRef(`./${local('A/x')}`));
    await ctx.bind(at('alias'), new LinkRef(`./${local('A')}`));
    expect([await ctx.lookup(at('short')), await ctx.lookup(at('alias/x'))]).toEqual(['value', 'value']);
    expect(await ctx.lookupLink(at('short'))).toBeInstanceOf(LinkRef);
    await ctx.bind(at('alias/y'), 'through');
    expect(await ctx.lookup(at('A/y'))).toBe('through');
  }),

  check('unbinds a link, not its target', ['bind', 'unbind'], async ({ ctx, at, all, local, children }) => {
    await ctx.bind(at('x'), 1);
    await ctx.bind(at('link'), new LinkRef(`./${local('x')}`));
    await ctx.unbind(at('link'));
    expect(await children(at(''))).toEqual(all('x'));
  }),

  check('ends a cycle of links', ['bind'], async ({ ctx, at, local }) => {
    await ctx.bind(at('x'), new LinkRef(`./${local('y')}`));
    await ctx.bind(at('y'), new LinkRef(`./${local('x')}`));
    await refusal(ctx.lookup(at('x')), LinkLoopException);
  }),

  check('lets a name go on into another naming system', ['bind'], async ({ ctx, own, at, spelling }) => {
    await using beyond = openMemory();
    await beyond.bind('x', 'beyond');
    const factory = `nomen.provider-tests.${crypto.randomUUID()}`;
    const given = own.getEnvironment().registry;
    (given instanceof Registry ? given : registry).registerObjectFactory(factory, {
      getObjectInstance: () => beyond,
    });
    await ctx.bind(at('exit'), new Reference('javax.naming.Context', [], factory));

    const exit = spelling.composite(spelling.path('exit'));
    expect(await ctx.lookup(exit.clone().add('x'))).toBe('beyond');
    await ctx.bind(exit.clone().add('y'), 'written');
    expect(await beyond.lookup('y')).toBe('written');
    expect(await ctx.list(exit).toArray()).toHaveLength(2);
  }),
];
