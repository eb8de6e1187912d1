import type { Attributes, AttributeValue } from '@nomen/naming';
import { expect } from 'vitest';
import type { Values } from './site.js';

/** Values have no order (RFC 4511 section 4.1.7), and bytes may come as any kind of `Uint8Array`. */
export function valueSet(values: AttributeValue | readonly AttributeValue[]): string[] {
  return [values]
    .flat()
    .map((value: AttributeValue): string => (typeof value === 'string' ? value : `bytes ${value.join(' ')}`))
    .sort();
}

/** Expects these ids to have exactly these values. A provider may keep other attributes beside them. */
export function expectValues(actual: Attributes, expected: Values = {}): void {
  for (const [id, values] of Object.entries(expected)) {
    const held: string[] = valueSet(actual.values(id));
    // Storing an object may take classes of its own (RFC 2713 section 2).
    if (id.toLowerCase() === 'objectclass')
      expect(held, id).toEqual(expect.arrayContaining(valueSet(values)));
    else expect(held, id).toEqual(valueSet(values));
  }
}

export function idsOf(attributes: Attributes): string[] {
  return attributes
    .getIDs()
    .map((id: string): string => id.toLowerCase())
    .sort();
}

/** Expects a context, or else an equal object. */
export function expectObject(actual: unknown, expected: unknown, name: string): void {
  if (expected === undefined) expect(actual, name).toHaveProperty('lookup', expect.any(Function));
  else expect(actual, name).toStrictEqual(expected);
}
