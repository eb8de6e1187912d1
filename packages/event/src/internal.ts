// Shared with the core packages that pin this one's exact version. It is not public API.
export { checkListener, deliver } from './delivery.js';
export { EventQueue, turnForListeners } from './event-queue.js';
