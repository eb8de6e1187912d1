import type { Name } from '@nomen/names';
import type { Content, Node, Parent, Row } from './rows.js';
import { fromStoredText } from './text.js';

/** An entry below another. Its full name is built on demand, so that passing through a deep tree is linear. */
export class ChildNode implements Node {
  readonly id: number;
  readonly object: string | null;
  readonly attributes: string | null;
  readonly #parent: Parent;
  readonly #component: string;
  #name: Name | undefined;

  constructor(parent: Parent, id: number, component: string, { object, attributes }: Content) {
    this.#parent = parent;
    this.id = id;
    this.#component = component;
    this.object = object;
    this.attributes = attributes;
  }

  get parentId(): number {
    return this.#parent.id;
  }

  get name(): Name {
    if (this.#name) return this.#name;
    // The parent keeps its name too, for this entry's siblings.
    const parent = this.#parent;
    this.#name = (parent instanceof ChildNode ? parent.#spell() : parent.name).clone().add(this.#component);
    return this.#name;
  }

  /** Builds the name without building those of the ancestors. */
  #spell(): Name {
    if (this.#name) return this.#name;
    const components = [this.#component];
    let top = this.#parent;
    for (; top instanceof ChildNode && !top.#name; top = top.#parent) components.push(top.#component);
    const name = top.name.clone();
    for (const component of components.reverse()) name.add(component);
    this.#name = name;
    return name;
  }
}

/** The entry in a row that was verified. */
export function nodeOf(parent: Parent, row: readonly [...Row, ...unknown[]]): Node {
  return new ChildNode(parent, row[0], fromStoredText(row[1]), { object: row[3], attributes: row[4] });
}
