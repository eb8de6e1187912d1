import { LinkRef } from '@nomen/context';
import type { ActiveCall } from '../core/call.js';
import { cross, mayLeadOn } from '../core/cross.js';
import { notContext } from '../core/miss.js';
import type { Operation } from '../core/operation.js';
import type { Target } from '../core/target.js';
import type { Awaitable, Entry, Selection } from '../driver.js';
import { heldBy } from './read.js';

/** The entry that a list, a search or a listener starts from. */
interface Base {
  readonly target: Target;
  readonly entry: Entry;
  readonly scope: Selection['scope'];
  /** With `object` scope, a link is taken as it is. */
  readonly raw?: boolean;
}

/**
 * Gives `local`'s result unless the scope lies elsewhere. The base alone is beyond a link, and what is below it
 * beyond a junction too. One level needs a context.
 */
export function fromBase<Result>(
  { target, entry, scope, raw }: Base,
  operation: Operation<Result>,
  call: ActiveCall,
  local: () => Awaitable<Result>,
): Awaitable<Result> {
  const depth = target.full.size();
  const object = heldBy(entry, target);
  const stay = (): Awaitable<Result> => {
    if (scope !== 'onelevel' || entry.object === undefined) return local();
    call.final = target.blame(notContext(target, depth), depth);
    throw call.final;
  };
  const leadsOn = scope === 'object' ? !raw && object instanceof LinkRef : mayLeadOn(object);
  return leadsOn ? cross({ target, depth, entry, object }, operation, call, stay) : stay();
}
