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
    this.#labels = fields.map((field) => field.label);
    this.#values = fields.map((field) => field.value);
  }

  values(id: string): AttributeValue[] {
    const key = id.toLowerCase();
    return distinct(
      id,
      this.#values.filter((_, at) => this.#labels[at]?.key === key),
    );
  }

  all(): Iterable<readonly [id: string, values: AttributeValue[]]> {
    const groups = new Map<string, [id: string, values: AttributeValue[]]>();
    this.#labels.forEach(({ id, key }, at) => {
      const value = this.#values[at] ?? '';
      const group = groups.get(key);
      if (group) group[1].push(value);
      else groups.set(key, [id, [value]]);
    });
    for (const group of groups.values()) group[1] = distinct(group[0], group[1]);
    return groups.values();
  }
}
