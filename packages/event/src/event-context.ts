import {
  type CallOptions,
  type Context,
  type DirContext,
  type Filter,
  type NamingEnumeration,
  type RecursiveOptions,
  type Scope,
  SearchControls,
} from '@nomen/context';
import type { AttributesInit, Name } from '@nomen/names';
import type { NamingListener } from './listener.js';
import type { NamingEvent } from './naming-event.js';

/** Options of `addNamingListener` with a filter. `signal` and `timeout` cover only the start. */
export interface ListenOptions extends CallOptions {
  /** The default is `'subtree'`. */
  scope?: Scope | undefined;
}

/** Options of `watch`. `timeout` covers only the start; `signal` also ends the events. */
export interface WatchOptions extends ListenOptions {
  /** An entry that starts to match is reported as added, and one that stops as removed. */
  filter?: string | Filter | undefined;
}

/** The scopes of a listener, by their JNDI names. */
export const EventContext: typeof SearchControls = SearchControls;

/** A context that tells of its changes. */
export interface EventContext extends Context {
  /** Resolves once the listener is live. It keeps the process alive until it is removed. */
  addNamingListener(
    target: string | Name,
    scope: Scope,
    listener: NamingListener,
    options?: CallOptions,
  ): Promise<void>;
  /** Removes a listener from all its targets on this context. It gets no further event. */
  removeNamingListener(listener: NamingListener): Promise<void>;
  /** Whether a listener's target has to exist. */
  targetMustExist(): boolean;
  /** Resolves, once live, to the events. Leaving the loop or closing the context ends them. */
  watch(target: string | Name, options?: WatchOptions): Promise<NamingEnumeration<NamingEvent>>;
}

/** A directory context that tells of its changes. */
export interface EventDirContext extends EventContext, DirContext {
  createSubcontext(
    name: string | Name,
    attributes?: AttributesInit | null,
    options?: RecursiveOptions,
  ): Promise<EventDirContext>;
  addNamingListener(
    target: string | Name,
    scope: Scope,
    listener: NamingListener,
    options?: CallOptions,
  ): Promise<void>;
  /** Listens to the entries that match a filter. */
  addNamingListener(
    target: string | Name,
    filter: string | Filter,
    options: ListenOptions | null | undefined,
    listener: NamingListener,
  ): Promise<void>;
}
