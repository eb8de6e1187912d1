import { NameNotFoundException, type NamingEvent } from '@nomen/naming';
import { expect } from 'vitest';
import { type Ability, type Check, check, refusal } from '../check.js';
import { type Due, Recorder } from '../recorder.js';
import { person, type Site } from '../site.js';

const LIVE: readonly Ability[] = ['bind', 'events'];
const MODIFYING: readonly Ability[] = [...LIVE, 'attributes', 'modifyAttributes'];

/** Adds an entry of attributes alone, which needs no schema for objects. */
function add({ ctx, at, ifAttributes }: Site, labels: string, description: string = 'new'): Promise<void> {
  return ctx.bind(at(labels), undefined, ifAttributes(person({ description })));
}

function relabel({ ctx, at }: Site, labels: string, description: string): Promise<void> {
  return ctx.modifyAttributes(at(labels), [{ op: 'replace', id: 'description', values: description }]);
}

// Each change is heard before the next is made, so that a provider that polls for net changes can pass.
export const eventChecks: Check[] = [
  check('ends a watch when its context is closed', ['events'], async ({ ctx, at }) => {
    const events = (await ctx.watch(at(''))).toArray();
    await ctx.close();
    expect(await events).toEqual([]);
  }),

  check('reports what comes and goes, but not what was there', [...LIVE, 'unbind'], async (site) => {
    const { ctx, at, make } = site;
    await make('A');
    await add(site, 'A/old');
    const recorder = await Recorder.on(site, 'A', 'subtree');
    await add(site, 'A/x, y');
    await recorder.hears(['added', 'A/x, y']);
    await ctx.unbind(at('A/old'));
    await recorder.hears(['removed', 'A/old']);
    for (const event of recorder.events) expect(event.getEventContext()).toBe(ctx);
  }),

  check('reports modified attributes as a change', MODIFYING, async (site) => {
    await add(site, 'x');
    const recorder = await Recorder.on(site, '', 'subtree');
    for (const description of ['second', 'third']) {
      await relabel(site, 'x', description);
      await recorder.hears(['changed', 'x']);
    }
  }),

  check('reports a rebind as an addition or a change', [...LIVE, 'rebind'], async (site) => {
    const { ctx, at, ifAttributes } = site;
    const recorder = await Recorder.on(site, '', 'subtree');
    await ctx.rebind(at('x'), 1, ifAttributes(person()));
    await recorder.hears(['added', 'x']);
    await ctx.rebind(at('x'), 2);
    await recorder.hears(['changed', 'x']);
  }),

  check(
    'reports nothing for a write that fails or finds nothing to do',
    [...LIVE, 'unbind'],
    async (site) => {
      await add(site, 'x');
      const recorder = await Recorder.on(site, '', 'subtree');
      await refusal(add(site, 'x'));
      await site.ctx.unbind(site.at('absent'));
      await add(site, 'last');
      await recorder.hears(['added', 'last']);
    },
  ),

  check('keeps each listener to its scope', MODIFYING, async (site) => {
    await site.make('A', 'A/B', 'AB');
    const object = await Recorder.on(site, 'A', 'object');
    const level = await Recorder.on(site, 'A', 'onelevel');
    const subtree = await Recorder.on(site, 'A', 'subtree');
    await add(site, 'AB/outside');
    await add(site, 'A/B/deep');
    await subtree.hears(['added', 'A/B/deep']);
    await add(site, 'A/near');
    for (const recorder of [level, subtree]) await recorder.hears(['added', 'A/near']);
    await relabel(site, 'A', 'changed');
    for (const recorder of [object, subtree]) await recorder.hears(['changed', 'A']);
    await add(site, 'A/last');
    await level.hears(['added', 'A/last']);
  }),

  check('reports a rename within, out of and into the scope', [...LIVE, 'rename'], async (site) => {
    const { ctx, at, make } = site;
    await make('In', 'Out');
    await add(site, 'In/x');
    const recorder = await Recorder.on(site, 'In', 'subtree');
    await ctx.rename(at('In/x'), at('In/y'));
    await recorder.hears(['renamed', 'In/x', 'In/y']);
    await ctx.rename(at('In/y'), at('Out/y'));
    await recorder.hears(['renamed', 'In/y', null]);
    await ctx.rename(at('Out/y'), at('In/z'));
    await recorder.hears(['renamed', null, 'In/z']);
  }),

  check(
    'reports a renamed context once, and its entries by their new names',
    [...LIVE, 'rename', 'unbind'],
    async (site) => {
      const { ctx, at, make } = site;
      await make('A', 'A/Inner');
      await add(site, 'A/Inner/x');
      const recorder = await Recorder.on(site, '', 'subtree');
      await ctx.rename(at('A'), at('B'));
      await recorder.hears(['renamed', 'A', 'B']);
      await ctx.unbind(at('B/Inner/x'));
      await recorder.hears(['removed', 'B/Inner/x']);
    },
  ),

  check('reports an entry that starts or stops matching a filter', MODIFYING, async (site) => {
    const recorder = new Recorder(site);
    await site.ctx.addNamingListener(site.at(''), '(description=on*)', { scope: 'subtree' }, recorder);
    await add(site, 'x', 'off');
    await add(site, 'y', 'on');
    await recorder.hears(['added', 'y']);
    await relabel(site, 'x', 'on');
    await recorder.hears(['added', 'x']);
    await relabel(site, 'x', 'on and on');
    await recorder.hears(['changed', 'x']);
    await relabel(site, 'x', 'off');
    await recorder.hears(['removed', 'x']);
  }),

  check('reports a quick run of changes in order, each once it can be seen', LIVE, async (site) => {
    const { ctx, at, make } = site;
    const chain = ['A', 'A/B', 'A/B/C', 'A/B/C/D', 'A/B/C/D/E'];
    const recorder = await Recorder.on(site, '', 'subtree');
    const lookups: Promise<boolean>[] = [];
    const objectAdded = (event: NamingEvent): void => {
      const lookup = ctx.lookup(event.getNewBinding()?.getName() ?? at('absent'));
      lookups.push(lookup.then(Boolean, () => false));
    };
    await ctx.addNamingListener(at(''), 'subtree', { objectAdded });
    await make(...chain);
    await recorder.hears(...chain.map((labels): Due => ['added', labels]));
    await recorder.waitFor(() => lookups.length >= chain.length);
    expect(await Promise.all(lookups)).toEqual(chain.map(() => true));
  }),

  check('stops telling a listener that was removed, and goes on telling the others', LIVE, async (site) => {
    const removed = await Recorder.on(site, '', 'subtree');
    const kept = await Recorder.on(site, '', 'subtree');
    await add(site, 'x');
    for (const recorder of [removed, kept]) await recorder.hears(['added', 'x']);
    await site.ctx.removeNamingListener(removed);
    await add(site, 'y');
    await kept.hears(['added', 'y']);
    await removed.hears();
  }),

  check('gives events to a loop over watch()', LIVE, async (site) => {
    const recorder = new Recorder(site);
    const events = await site.ctx.watch(site.at(''));
    await add(site, 'x');
    const first = events.first().then((event) => event?.dispatch(recorder));
    await Promise.all([first, recorder.hears(['added', 'x'])]);
  }),

  check('waits for a missing target, or says that it must exist', [...LIVE, 'unbind'], async (site) => {
    const { ctx, own, at, make } = site;
    if (!own.targetMustExist()) {
      const recorder = await Recorder.on(site, 'A', 'subtree');
      await make('A');
      return recorder.hears(['added', 'A']);
    }
    await refusal(Recorder.on(site, 'A', 'subtree'), NameNotFoundException);
    await make('A');
    const recorder = await Recorder.on(site, 'A', 'subtree');
    await ctx.destroySubcontext(at('A'));
    await recorder.waitFor(() => recorder.failure !== undefined);
    expect(recorder.failure).toBeInstanceOf(NameNotFoundException);
  }),
];
