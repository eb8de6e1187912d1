// For Nomen's own packages, which pin this package's exact version. Nothing here is public API.
export { isSecretAttribute } from './attributes/value.js';
export { toCompositeName } from './path/composite-name.js';
export { brand, INSPECT } from './support/brand.js';
export {
  bytesEqual,
  decodeUtf8,
  encodeUtf8,
  fromBase64,
  fromHex,
  isBytes,
  toBase64,
  toHex,
  toLatin1,
  utf8Length,
} from './support/bytes.js';
export { defineException, textOf } from './support/exception-classes.js';
export { kindOf, printable, quote } from './support/messages.js';
export { hashString } from './support/text.js';
