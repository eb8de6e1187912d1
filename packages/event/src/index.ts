export {
  EventContext,
  type EventDirContext,
  type ListenOptions,
  type WatchOptions,
} from './event-context.js';
export type { NamespaceChangeListener, NamingListener, ObjectChangeListener } from './listener.js';
export { NamingEvent, NamingExceptionEvent } from './naming-event.js';
