import { type AttributeSource, Attributes, type AttributeValue, type Name } from '@nomen/names';
import type { Entry } from '@nomen/spi';

/** Attributes that never change, so that any number of readers can be given a lazy copy. */
class FrozenAttributes implements AttributeSource {
  readonly attributes: Attributes;

  constructor(attributes: Attributes) {
    this.attributes = attributes;
  }

  values(id: string): AttributeValue[] {
    return this.attributes
      .values(id)
      .map((value) => (typeof value === 'string' ? value : new Uint8Array(value)));
  }

  all(): [string, AttributeValue[]][] {
    return this.attributes.getIDs().map((id) => [id, this.values(id)]);
  }
}

const NO_ATTRIBUTES: FrozenAttributes = new FrozenAttributes(new Attributes());

/** One entry of a `MemoryTree`. */
export class TreeNode {
  /** The full name, with each component spelled as its own entry was. */
  name: Name;
  object: unknown;
  placeholder: boolean;
  /** By `entryRules.keyOf`, in the order of their making. Leaves have no map. */
  children: Map<string, TreeNode> | undefined;
  #attributes: FrozenAttributes = NO_ATTRIBUTES;

  constructor(name: Name, placeholder: boolean) {
    this.name = name;
    this.placeholder = placeholder;
  }

  /** The stored attributes themselves: to read, never to change or hand out. */
  get attributes(): Attributes {
    return this.#attributes.attributes;
  }

  set attributes(attributes: Attributes) {
    this.#attributes = attributes.size() === 0 ? NO_ATTRIBUTES : new FrozenAttributes(attributes);
  }

  toEntry(): Entry {
    return {
      name: this.name,
      object: this.object,
      attributes: Attributes.deferred(this.#attributes),
      placeholder: this.placeholder,
    };
  }

  /** The name of a child that is spelled as component `index` of `name`. */
  childName(name: Name, index: number): Name {
    return this.name.clone().addAll(name.getPrefix(index + 1).getSuffix(index));
  }

  /** This node and all below it, parents first. The tree may change between steps. */
  *subtree(): Generator<TreeNode> {
    yield this;
    const levels = this.children ? [[...this.children.values()].values()] : [];
    for (let level = levels.at(-1); level; level = levels.at(-1)) {
      const { value: node } = level.next();
      if (node === undefined) levels.pop();
      else {
        yield node;
        if (node.children) levels.push([...node.children.values()].values());
      }
    }
  }
}
