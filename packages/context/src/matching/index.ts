export { type Matching, matching } from './matching.js';
