import type { Name } from '@nomen/names';

/** As much of a `Context` as an exception can name: that interface is in a package that depends on this one. */
export interface ContextLike {
  lookup(name: string | Name): Promise<unknown>;
  close(): unknown;
}
