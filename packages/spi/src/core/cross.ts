import { type Context, LinkRef, type ResultName } from '@nomen/context';
import { CannotProceedException, NamingException, NotContextException } from '@nomen/exceptions';
import { CompositeName, type Name } from '@nomen/names';
import { quote } from '@nomen/names/internal';
import type { Awaitable, Entry } from '../driver.js';
import { hasReference, referenceOf, type Site } from '../factories/chain.js';
import { buildContinuation, isContext } from '../factories/continuation.js';
import type { ActiveCall } from './call.js';
import type { Crossing, Operation } from './operation.js';
import { CrossedName } from './result-name.js';
import { compositeOf, keysOf, PATH } from './syntax.js';
import type { Target } from './target.js';

/** An entry in a name that holds a link, a context or a reference. */
export interface Stop {
  readonly target: Target;
  readonly depth: number;
  readonly entry: Entry;
  readonly object: unknown;
}

export function mayLeadOn(object: unknown): boolean {
  return hasReference(object) || isContext(object);
}

/**
 * Carries an operation on beyond a link or junction. `otherwise` gives the result for a reference
 * that turns out to be neither.
 */
export async function cross<Result>(
  stop: Stop,
  operation: Operation<Result>,
  call: ActiveCall,
  otherwise?: () => Awaitable<Result>,
): Promise<Result> {
  const { target, depth, object } = stop;
  let next: Crossing | undefined;
  try {
    next = object instanceof LinkRef ? await followLink(stop, object, call) : await enterJunction(stop, call);
  } catch (error: unknown) {
    call.final = error;
    throw error instanceof NamingException ? target.blame(error, depth - 1) : error;
  }
  if (next) return goOn(next, operation, call);
  if (otherwise) return otherwise();
  call.final = target.blame(cannotProceed(stop), depth);
  throw call.final;
}

/** Runs an operation in the next context. Its failure is the caller's, under the caller's names. */
export async function goOn<Result>(
  next: Crossing,
  operation: Operation<Result>,
  call: ActiveCall,
): Promise<Result> {
  try {
    call.check();
    return await operation.there(next, call);
  } catch (error: unknown) {
    call.final = error;
    throw next.blame(error);
  }
}

/** Carries an operation on where a driver says that the name leaves its namespace. */
export async function proceed<Result>(
  exception: CannotProceedException,
  target: Target,
  operation: Operation<Result>,
  call: ActiveCall,
): Promise<Result> {
  const { full, system } = target;
  const remaining = exception.getRemainingName() ?? new CompositeName();
  const left =
    system.syntax.id === 'path'
      ? remaining.size()
      : system.syntax.parse(remaining.getAll().reverse().join(',')).size();
  const depth = Math.max(full.size() - left, 0);
  const object = exception.getResolvedObj();
  if (object === undefined) throw target.blame(exception, depth);
  return cross({ target, depth, entry: { name: full.getPrefix(depth) }, object }, operation, call);
}

function cannotProceed({ target, depth, object }: Stop): CannotProceedException {
  const name = quote(target.full.getPrefix(depth).toString());
  const factory = hasReference(object) ? referenceOf(object).getFactoryClassName() : undefined;
  const wayOut = factory
    ? `Register an object factory ${quote(factory)} that builds one.`
    : 'Register a provider for its URL, or name an object factory that builds one.';
  const exception = new CannotProceedException(
    `The reference at ${name} gives no context to go on in. ${wayOut}`,
  );
  exception.setResolvedObj(object);
  exception.setAltName(target.resolved(depth));
  exception.setAltNameCtx(target.place.context);
  exception.setEnvironment(target.place.context.getEnvironment());
  return exception;
}

/** A context that stands at a name, whatever is bound there. A context of another make gives the object. */
function enter(context: Context, name: string | Name, call: ActiveCall): Promise<unknown> {
  return context.lookup(name, call.handOver({}, true));
}

async function followLink(stop: Stop, link: LinkRef, call: ActiveCall): Promise<Crossing> {
  const { target, depth } = stop;
  const linkName = link.getLinkName();
  call.trail.passLink(linkName);
  const beside = linkName.startsWith('./');
  const from = beside
    ? target.place.contextAt(target.full.getPrefix(depth - 1))
    : target.place.root.initial.context;
  const name = beside ? linkName.slice(2) : linkName;
  const found = await enter(from, name, call);
  if (isContext(found)) return crossingInto(found, stop, call);
  if (target.remaining(depth).isEmpty()) return { ...(await crossingInto(from, stop, call)), name };
  throw new NotContextException(`The link to ${quote(linkName)} leads to a value, not a context.`);
}

async function enterJunction(stop: Stop, call: ActiveCall): Promise<Crossing | undefined> {
  call.trail.passJunction();
  const context = isContext(stop.object) ? stop.object : await continuationAt(stop, call);
  return context && crossingInto(context, stop, call);
}

/** The context that the object factories build at a reference. It is built once, and closed with the root. */
async function continuationAt(
  { target, depth, entry, object }: Stop,
  call: ActiveCall,
): Promise<Context | undefined> {
  const { place, system } = target;
  const { root, context: nameCtx, environment } = place;
  const attributes = await system.attributesOf(entry, call);
  const here = target.full.getPrefix(depth);
  const key = JSON.stringify([keysOf(here), hasReference(object) && referenceOf(object), attributes]);
  const built = root.continuations.get(system) ?? new Map<string, Promise<Context | undefined>>();
  root.continuations.set(system, built);
  const known = built.get(key);
  if (known) return known;

  const name = here.getSuffix(Math.min(target.base.size(), depth));
  const site: Site = { name, nameCtx, environment, driver: system.driver, attributes };
  let atUrl: Context | undefined;
  const building = buildContinuation(object, site, (url: string): unknown => {
    atUrl = place.contextAtUrl(url);
    return atUrl;
  });
  built.set(key, building);
  let context: Context | undefined;
  try {
    context = await building;
    return context;
  } finally {
    // A URL's naming system is kept open by the root, and its trust is checked at every crossing.
    if (context === undefined || context === atUrl) built.delete(key);
    else root.own(context);
  }
}

async function crossingInto(
  first: Context,
  { target, depth, object }: Stop,
  call: ActiveCall,
): Promise<Crossing> {
  let context = first;
  if (depth < target.base.size()) {
    // The link or junction is part of the context's own base, so the rest of the base lies beyond it.
    const rest = target.base.getSuffix(depth);
    const found = await enter(first, rest, call);
    if (!isContext(found)) throw new NotContextException(`${quote(rest.toString())} is not a context.`);
    context = found;
  }
  const prefix = target.resolved(depth);
  const remaining = target.remaining(depth);
  return {
    context,
    name: remaining.size() === 1 && remaining.get(0) === '' ? '' : remaining,
    options: call.handOver(),
    rename: (inner: ResultName): ResultName =>
      new CrossedName(target.place, prefix, inner, object instanceof LinkRef),
    respell: (inner: ResultName): ResultName =>
      target.system.syntax === PATH
        ? new CrossedName(target.place, new CompositeName(), inner, false)
        : inner,
    blame(error: unknown): unknown {
      if (error instanceof NamingException) {
        error.setResolvedName(compositeOf([...prefix, ...(error.getResolvedName() ?? [])]));
        if (error.getRemainingName() === undefined) error.setRemainingName(remaining);
      }
      return error;
    },
  };
}
