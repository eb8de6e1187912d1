import type { CallOptions, Name } from '@nomen/naming';
import type { Target } from './target.js';

/** Removes what a full name holds. Unlike `unbind`, it fails if there is nothing. */
export async function remove(
  target: Target,
  name: Name,
  recursive: boolean,
  options: CallOptions = {},
): Promise<void> {
  const relative = target.relative(name);
  await target.context.getAttributes(relative, [], { raw: true });
  const isTree = recursive && (await target.find(name))?.value === undefined;
  if (isTree) await target.context.destroySubcontext(relative, { ...options, recursive });
  else await target.context.unbind(relative, options);
}
