import type { NamingEvent, NamingExceptionEvent } from './naming-event.js';

/**
 * Hears the kinds of event that it has methods for. A method may be async: the listener's next event waits
 * for it. An error that it throws goes to the environment's `onWarning`.
 */
export interface NamingListener {
  /** An entry was added, or began to match the filter. */
  objectAdded?(event: NamingEvent): unknown;
  /** An entry was removed, or stopped matching the filter. */
  objectRemoved?(event: NamingEvent): unknown;
  /** An entry was renamed or moved, with all below it. */
  objectRenamed?(event: NamingEvent): unknown;
  /** An entry's object or attributes changed. */
  objectChanged?(event: NamingEvent): unknown;
  /** The last call that a failed listener gets. Without this method the failure goes to `onWarning`. */
  namingExceptionThrown?(event: NamingExceptionEvent): unknown;
}

/** Hears of entries that come, go and move. */
export interface NamespaceChangeListener extends NamingListener {
  objectAdded(event: NamingEvent): unknown;
  objectRemoved(event: NamingEvent): unknown;
  objectRenamed(event: NamingEvent): unknown;
}

/** Hears of changes to an entry's object or attributes. */
export interface ObjectChangeListener extends NamingListener {
  objectChanged(event: NamingEvent): unknown;
}
