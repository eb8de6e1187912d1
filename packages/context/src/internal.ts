// Shared with the core packages that pin this one's exact version. It is not public API.
export { classNameOf } from './binding.js';
export { isSecretKey, redactUrl } from './secrets.js';
