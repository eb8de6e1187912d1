// For the nomen command, which pins this package's exact version. Nothing here is public API.
export { withObjectClasses } from './objects/object-classes.js';
export { CLASS_NAME, OBJECT_ATTRIBUTES, StoredObject } from './objects/stored-object.js';
export { decodeGuid, decodeSid } from './values.js';
