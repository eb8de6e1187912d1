// For @nomen/provider-file, which pins this package's exact version. It is not public API.
export { MemoryTree } from './memory-tree.js';
