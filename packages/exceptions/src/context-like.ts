import type { Name } from '@nomen/names';

/** As much of a `Context` as an exception can name: that interface is in a package that depends on this one. */
export interface ContextLike {
  /** The object bound to a name. */
  lookup(name: string | Name): Promise<unknown>;
  /** Frees the context. */
  close(): unknown;
}
