import {
  type DirContext,
  NameNotFoundException,
  NotContextException,
  OperationNotSupportedException,
} from '@nomen/naming';
import { expect } from 'vitest';
import { type Check, check, refusal } from '../check.js';
import { expectObject } from '../compare.js';
import type { Known } from '../site.js';
import { isWithin, type Path, Spelling } from '../spelling.js';

function contextsOf(entries: readonly Known[]): Path[] {
  return [[], ...entries.filter(({ object }) => object === undefined).map(({ path }) => path)];
}

function childrenOf(entries: readonly Known[], parent: Path): Known[] {
  return entries.filter(({ path }) => path.length === parent.length + 1 && isWithin(path, parent));
}

export const readingChecks: Check[] = [
  check('looks up each entry by a string and by a composite name', [], async ({ ctx, fill, spelling }) => {
    for (const { path, object } of await fill()) {
      const name = spelling.write(path);
      expectObject(await ctx.lookup(name), object, name);
      expectObject(await ctx.lookup(spelling.composite(path)), object, name);
      expectObject(await ctx.lookupLink(name), object, name);
    }
  }),

  check('gives contexts that know their full name and resolve names below it', [], async (site) => {
    const { ctx, own, spelling } = site;
    const plain = new Spelling(spelling.syntax);
    const entries = await site.fill();
    for (const path of contextsOf(entries)) {
      const context = await ctx.lookup<DirContext>(spelling.write(path));
      const fullName = context.getNameInNamespace();
      expect(plain.read(fullName)).toEqual([...plain.read(own.getNameInNamespace()), ...path]);
      expect(plain.read(own.relativize(fullName))).toEqual(path);
      for (const child of childrenOf(entries, path)) {
        const name = plain.write(child.path.slice(-1));
        expectObject(await context.lookup(name), child.object, name);
      }
    }
  }),

  check('lists the children of each context and no others, or refuses to list', [], async (site) => {
    const { ctx, spelling, options } = site;
    const entries = await site.fill();
    for (const parent of contextsOf(entries)) {
      const name = spelling.write(parent);
      if (options.listable === false) {
        await refusal(ctx.list(name).toArray(), OperationNotSupportedException);
        await refusal(ctx.listBindings(name).toArray(), OperationNotSupportedException);
        continue;
      }
      const objects = new Map(
        childrenOf(entries, parent).map(({ path, object }) => [spelling.write(path), object]),
      );
      expect(await site.children(name)).toEqual([...objects.keys()].sort());
      const bindings = await ctx.listBindings(name).toArray();
      expect(bindings.map((binding) => site.childName(name, binding)).sort()).toEqual(
        [...objects.keys()].sort(),
      );
      for (const binding of bindings) {
        expectObject(binding.getObject(), objects.get(site.childName(name, binding)), binding.getName());
      }
      for await (const pair of ctx.list(name)) {
        const isContext = objects.get(site.childName(name, pair)) === undefined;
        expect(pair.getClassName() === 'DirContext', pair.toString()).toBe(isContext);
      }
    }
  }),

  check('says how far a missing name resolved', [], async ({ ctx, fill, spelling, namesOn, options }) => {
    for (const parent of contextsOf(await fill())) {
      for (const rest of [spelling.path('absent'), spelling.path('Absent/deeper')]) {
        const name = spelling.write([...parent, ...rest]);
        expect(namesOn(await refusal(ctx.lookup(name), NameNotFoundException))).toEqual([parent, rest]);
        if (options.listable !== false) await refusal(ctx.list(name).toArray(), NameNotFoundException);
      }
    }
  }),

  check('resolves no name through a plain value', [], async ({ ctx, fill, spelling, namesOn }) => {
    const rest = spelling.path('below');
    for (const { path, object } of await fill()) {
      const expected = object === undefined ? NameNotFoundException : NotContextException;
      const error = await refusal(ctx.lookup(spelling.write([...path, ...rest])), expected);
      expect(namesOn(error)).toEqual([path, rest]);
      if (object !== undefined) await refusal(ctx.list(spelling.write(path)).toArray(), NotContextException);
    }
  }),

  check('answers many calls at once, each with its own entry', [], async ({ ctx, fill, spelling }) => {
    const entries = await fill();
    await Promise.all(
      Array.from({ length: 8 }, () => entries)
        .flat()
        .map(async ({ path, object }) =>
          expectObject(await ctx.lookup(spelling.write(path)), object, path.join()),
        ),
    );
  }),
];
