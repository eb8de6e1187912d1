export type { FileOptions } from './options.js';
export { fileProvider, fileProvider as default } from './provider.js';
