import {
  type Capabilities,
  type EventDirContext,
  InitialContext,
  type NameClassPair,
  Registry,
} from '@nomen/naming';
import { memoryProvider } from '@nomen/provider-memory';
import type { Check } from './check.js';
import type { FixedEntry, OpenContext, SuiteOptions } from './options.js';
import { type Known, Site, type SitePlan } from './site.js';
import { isWithin, type Path, Spelling } from './spelling.js';

/** Puts the provider's root into the position that the checks see it from. */
export type Mount = (root: SitePlan) => Promise<SitePlan>;

/** A private `memory:` context, whatever the application has registered. */
export function openMemory(): EventDirContext {
  const registry: Registry = new Registry();
  registry.use(memoryProvider);
  return new InitialContext({ url: 'memory:', registry });
}

async function subcontext(root: SitePlan): Promise<SitePlan> {
  const site: Site = new Site(root);
  if (!root.content) {
    // The neighbour shows up wherever a provider takes a prefix of the text for an ancestor.
    await site.make('Sub', 'Sub2', 'Sub2/Stranger');
    const ctx: EventDirContext = await root.ctx.lookup(site.at('Sub'));
    return { ...root, ctx, own: ctx };
  }
  const top: Path | undefined = root.content
    .find(({ path }: Known): boolean => path.length > 1)
    ?.path.slice(0, 1);
  if (!top) throw new TypeError('The content option needs a context that has a child');
  const ctx: EventDirContext = await root.ctx.lookup(site.spelling.write(top));
  const content: Known[] = root.content
    .filter(({ path }: Known): boolean => path.length > 1 && isWithin(path, top))
    .map((entry: Known): Known => ({ ...entry, path: entry.path.slice(1) }));
  return { ...root, ctx, own: ctx, content };
}

async function junction(root: SitePlan): Promise<SitePlan> {
  const ctx: EventDirContext = openMemory();
  await ctx.createSubcontext('mnt');
  await ctx.bind('mnt/provider', root.ctx);
  return { ...root, ctx, junction: ['mnt', 'provider'] };
}

export const MOUNTS: Readonly<Record<string, Mount>> = {
  'at its root': async (root: SitePlan): Promise<SitePlan> => root,
  'in a subcontext': subcontext,
  'across a junction': junction,
};

async function empty(open: OpenContext): Promise<void> {
  await using ctx: EventDirContext = await open();
  for (const child of await ctx.list('').toArray()) {
    if (child.getClassName() === 'DirContext')
      await ctx.destroySubcontext(child.getName(), { recursive: true });
    else await ctx.unbind(child.getName());
  }
}

/** The suite deletes all that it finds afterwards, so it must not start where there is anything to lose. */
async function requireEmpty(ctx: EventDirContext): Promise<void> {
  const child: NameClassPair | undefined = await ctx.list('').first();
  if (child) {
    throw new Error(
      `The suite needs a context with no children, but this one has ${child.getName()}. Open an empty one.`,
    );
  }
}

/** Runs one check on a newly opened context. Resolves to the abilities that it lacks, if those kept it from running. */
export async function runCheck(
  { needs, run }: Check,
  mount: Mount,
  open: OpenContext,
  options: SuiteOptions,
): Promise<readonly string[]> {
  await using root: EventDirContext = await open();
  const can: Capabilities = await root.supports();
  if (can.bind === (options.content !== undefined)) {
    throw new TypeError(
      can.bind
        ? 'This provider can bind, so the suite fills it: leave out the content option'
        : 'This provider cannot bind: say what it holds in the content option',
    );
  }
  const lacking: string[] = needs.filter((ability): boolean => !can[ability]);
  if (lacking.length > 0) return lacking;
  if (can.bind) await requireEmpty(root);

  const spelling: Spelling = new Spelling(can.syntax);
  const content: Known[] | undefined = options.content?.map(
    ({ name, ...rest }: FixedEntry): Known => ({ ...rest, path: spelling.read(name) }),
  );
  const cleanUp = async (): Promise<void> => {
    await root.close();
    if (can.bind && can.unbind) await empty(open);
  };
  try {
    const plan: SitePlan = await mount({ ctx: root, own: root, can, content, options });
    await using ctx: EventDirContext = plan.ctx;
    await run(new Site({ ...plan, ctx }));
  } catch (error) {
    // A fault that broke the check may break the cleaning too. The first error says more.
    await cleanUp().catch((): void => {});
    throw error;
  }
  await cleanUp();
  return [];
}
