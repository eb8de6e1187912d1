export type { FixedEntry, OpenContext, SuiteOptions, SuitePart } from './options.js';
export { testProvider } from './suite.js';
