export { memoryProvider, memoryProvider as default } from './provider.js';
