export { Filter, filter } from './filter.js';
export type { FilterNode } from './node.js';
export type { FilterValue } from './template.js';
