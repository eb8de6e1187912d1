import type { Context } from '@nomen/context';
import { buildObject, type Site } from './chain.js';

/** Whether an object is a context, of this library or written by someone else. */
export function isContext(object: unknown): object is Context {
  if (typeof object !== 'object' || object === null || !('lookup' in object)) return false;
  return ['lookup', 'list', 'bind'].every((method) => typeof Reflect.get(object, method) === 'function');
}

/** The context that the object factories make of a resolved object, if they make one. */
export async function buildContinuation(
  resolved: unknown,
  site: Site,
  openUrl: (url: string) => unknown,
): Promise<Context | undefined> {
  const object = await buildObject(resolved, site, openUrl);
  return isContext(object) ? object : undefined;
}
