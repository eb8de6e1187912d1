import { encodeValue } from '@nomen/spi';
import type { Syntax } from '../flags.js';
import { type Entry, nameKey } from './entry.js';

/** A stored value as JSON data. Dates, references and the like take the markers of their stored form. */
export function jsonValue(value: unknown): unknown {
  return value === undefined ? undefined : JSON.parse(encodeValue(value));
}

export function toJsonEntry({ name, attributes, value }: Entry, syntax: Syntax): object {
  return { [nameKey(syntax)]: name, attributes: attributes.toJSON(), value: jsonValue(value) };
}
