import { Attribute, type AttributeSource, type AttributeValue } from '@nomen/names';
import type { Field, Label } from './fields.js';

/** A copy of the values, without repeats. */
function distinct(id: string, values: AttributeValue[]): AttributeValue[] {
  const isPlain = values.length === 0 || (values.length === 1 && typeof values[0] === 'string');
  return isPlain ? values : new Attribute(id, values).getAll();
}

/** An entry's lines as two flat lists. An import holds thousands of entries at once, so they must be small. */
export class ReadAttributes implements AttributeSource {
  readonly #labels: readonly Label[];
  readonly #values: readonly AttributeValue[];

  constructor(fields: readonly Field[]) {
    this.#labels = fields.map((field: Field): Label => field.label);
    this.#values = fields.map((field: Field): AttributeValue => field.value);
  }

  values(id: string): AttributeValue[] {
    const key = id.toLowerCase();
    const values: AttributeValue[] = [];
    for (let at = 0; at < this.#labels.length; at++) {
      if (this.#labels[at]?.key === key) values.push(this.#values[at] ?? '');
    }
    return distinct(id, values);
  }

  all(): Iterable<readonly [id: string, values: AttributeValue[]]> {
    const groups = new Map<string, [id: string, values: AttributeValue[]]>();
    this.#labels.forEach(({ id, key }: Label, at: number): void => {
      const value = this.#values[at] ?? '';
      const group = groups.get(key);
      if (group) group[1].push(value);
      else groups.set(key, [id, [value]]);
    });
    for (const group of groups.values()) group[1] = distinct(group[0], group[1]);
    return groups.values();
  }
}
