import {
  type AttributeSource,
  Attributes,
  type AttributeValue,
  LdapName,
  type Name,
  type Rdn,
} from '@nomen/names';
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

/** Deeper nodes build their names each time, so that one long name takes linear memory. */
const LONGEST_KEPT_NAME: number = 64;

/** One component of a name, as a node holds it. */
export function componentOf(name: Name, index: number): string | Rdn {
  return name instanceof LdapName ? name.getRdn(index) : name.get(index);
}

/** One entry of a `MemoryTree`. */
export class TreeNode {
  object: unknown;
  placeholder: boolean;
  /** A removed node keeps its parent, and so its name. */
  parent: TreeNode | undefined;
  /** By `entryRules.keyOf`, in the order of their making. Leaves have no map. */
  children: Map<string, TreeNode> | undefined;
  #key: string = '';
  #component: string | Rdn = '';
  #name: Name | undefined;
  #attributes: FrozenAttributes = NO_ATTRIBUTES;

  /** Only a root is given its name. Any other node gets one from `attach`. */
  constructor(placeholder: boolean, name?: Name) {
    this.placeholder = placeholder;
    this.#name = name;
  }

  /** The full name, with each component spelled as its own entry was. */
  get name(): Name {
    if (this.#name !== undefined) return this.#name;
    const components: (string | Rdn)[] = [];
    let node: TreeNode | undefined = this;
    for (; node && node.#name === undefined; node = node.parent) components.push(node.#component);
    if (node === undefined) throw new TypeError('A node has no name before it is attached');
    const name = node.name.clone();
    for (const component of components.reverse()) {
      if (name instanceof LdapName) name.add(component);
      else name.add(component.toString());
    }
    if (name.size() <= LONGEST_KEPT_NAME) this.#name = name;
    return name;
  }

  /** Whether the node is still its parent's child. */
  get attached(): boolean {
    return this.parent?.children?.get(this.#key) === this;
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

  /** Makes this a child of `parent`. That also moves a node, or spells its name anew. */
  attach(parent: TreeNode, key: string, component: string | Rdn): void {
    const [oldParent, oldKey] = [this.parent, this.#key];
    this.parent = parent;
    this.#key = key;
    this.#component = component;
    parent.children ??= new Map();
    parent.children.set(key, this);
    if (oldParent === undefined) return;
    // Leaving comes second, or a placeholder parent could be pruned with its only child.
    if (oldParent !== parent || oldKey !== key) oldParent.#drop(oldKey);
    for (const node of this.subtree()) node.#name = undefined;
  }

  /** Takes this from its parent, and with it the placeholders that stood only for its sake. */
  detach(): void {
    if (this.parent) this.parent.#drop(this.#key);
  }

  /** Whether this is `top`, or still hangs below it. */
  isWithin(top: TreeNode): boolean {
    let node: TreeNode | undefined = this;
    while (node !== top && node?.attached) node = node.parent;
    return node === top;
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

  #drop(key: string): void {
    this.children?.delete(key);
    let node: TreeNode = this;
    for (; node.parent && node.placeholder && !node.children?.size; node = node.parent) {
      node.parent.children?.delete(node.#key);
    }
  }
}
