// For the nomen command, which pins this package's exact version. Nothing here is public API.
export { parseJson } from './edited/json-parser.js';
