import {
  ContextNotEmptyException,
  NameAlreadyBoundException,
  NameNotFoundException,
  NotContextException,
} from '@nomen/exceptions';
import { type Attributes, CompositeName, LdapName, type Name } from '@nomen/names';
import {
  type AttributeChange,
  ChangeFeed,
  type ChangeSink,
  type Driver,
  type Entry,
  entryRules,
  type NewEntry,
  type SearchRequest,
  type Selection,
} from '@nomen/spi';
import { TreeNode } from './tree-node.js';

const BATCH_SIZE: number = 256;

function lastKey(name: Name): string {
  return entryRules.keyOf(name, name.size() - 1);
}

function alreadyBound(node: TreeNode): NameAlreadyBoundException {
  return new NameAlreadyBoundException(
    `${JSON.stringify(node.name.toString())} is already bound. Use rebind, or unbind it first.`,
  );
}

function checkEmpty(node: TreeNode): void {
  if (!node.children?.size) return;
  throw new ContextNotEmptyException(
    `${JSON.stringify(node.name.toString())} has children. Remove them first, or use destroySubcontext with { recursive: true }.`,
  );
}

function* inBatches(nodes: Iterable<TreeNode>, wanted: (node: TreeNode) => boolean): Generator<Entry[]> {
  let batch: Entry[] = [];
  let seen = 0;
  for (const node of nodes) {
    if (wanted(node)) batch.push(node.toEntry());
    if (++seen % BATCH_SIZE === 0) {
      yield batch;
      batch = [];
    }
  }
  yield batch;
}

/** A naming system in memory. It is a whole driver, whose methods answer at once and need no `Call`. */
export class MemoryTree implements Driver {
  readonly syntax: 'path' | 'dn';
  /** Hears of every change that the tree makes. */
  readonly feed: ChangeFeed = new ChangeFeed();
  readonly #root: TreeNode;

  constructor(syntax: 'path' | 'dn') {
    this.syntax = syntax;
    this.#root =
      syntax === 'dn' ? new TreeNode(new LdapName(''), true) : new TreeNode(new CompositeName(), false);
  }

  read(name: Name): Entry | undefined {
    return this.#find(name)?.toEntry();
  }

  list(name: Name): Iterable<Entry[]> {
    return inBatches([...(this.#find(name)?.children?.values() ?? [])], () => true);
  }

  search({ base, scope, filter }: SearchRequest): Iterable<Entry[]> {
    const top = this.#find(base);
    if (top === undefined) return [];
    const nodes =
      scope === 'subtree' ? top.subtree() : scope === 'object' ? [top] : [...(top.children?.values() ?? [])];
    return inBatches(
      nodes,
      ({ placeholder, attributes, name }) =>
        !placeholder && filter.matches(attributes, name instanceof LdapName ? name : undefined),
    );
  }

  /** An entry and all below it, parents first, with the placeholders. The default is the whole tree. */
  *entries(name: Name = this.#root.name): Iterable<Entry> {
    for (const node of this.#find(name)?.subtree() ?? []) yield node.toEntry();
  }

  create(entry: NewEntry, { parents }: { readonly parents: boolean }): void {
    const existing = this.#checkParent(entry.name, parents)?.children?.get(lastKey(entry.name));
    if (existing && !existing.placeholder) throw alreadyBound(existing);
    if (existing && entry.object !== undefined) checkEmpty(existing);
    this.#put(entry, entryRules.create(entry.name, entry.attributes));
  }

  /** Adds an entry of a file exactly as it is written there, filling in missing ancestors. */
  load(entry: NewEntry): void {
    const existing = this.#find(entry.name);
    if (existing && !existing.placeholder) throw alreadyBound(existing);
    this.#put(entry, entry.attributes);
  }

  replace(
    entry: NewEntry,
    { parents, keepAttributes }: { readonly parents: boolean; readonly keepAttributes: boolean },
  ): void {
    const existing = this.#checkParent(entry.name, parents)?.children?.get(lastKey(entry.name));
    if (existing === undefined || existing.placeholder) {
      this.create(entry, { parents });
      return;
    }
    checkEmpty(existing);
    const attributes = keepAttributes
      ? existing.attributes
      : entryRules.create(existing.name, entry.attributes);
    this.#update(existing, entry.object, attributes);
  }

  remove(name: Name): void {
    checkEmpty(this.#existing(name));
    this.removeTree(name);
  }

  removeTree(name: Name): void {
    const top = this.#existing(name);
    this.#detach(name);
    if (this.feed.size === 0) return;
    for (const node of [...top.subtree()].reverse()) this.feed.publish(node.toEntry(), undefined);
  }

  rename(from: Name, to: Name): void {
    const node = this.#existing(from);
    const parent = this.#checkParent(to, false) ?? this.#root;
    const taken = parent.children?.get(lastKey(to));
    if (taken && taken !== node) throw alreadyBound(taken);
    const name = parent.childName(to, to.size() - 1);
    if (name.getAll().join('\0') === node.name.getAll().join('\0')) return;

    const before = node.toEntry();
    if (!node.placeholder) node.attributes = entryRules.rename(node.name, name, node.attributes);
    // Attaching comes first, or a placeholder parent could be pruned with its only child.
    parent.children ??= new Map();
    parent.children.set(lastKey(to), node);
    if (taken !== node) this.#detach(from);
    for (const moved of node.subtree()) moved.name = name.clone().addAll(moved.name.getSuffix(from.size()));
    this.feed.publish(before, node.toEntry(), () => [...this.entries(name)].slice(1));
  }

  modify(name: Name, changes: readonly AttributeChange[]): void {
    const node = this.#existing(name);
    if (node.placeholder) throw new NameNotFoundException();
    if (changes.length > 0)
      this.#update(node, node.object, entryRules.modify(node.name, node.attributes, changes));
  }

  authenticate(name: Name, password: Uint8Array): void {
    entryRules.checkPassword(this.#find(name)?.attributes, password);
  }

  watch(selection: Selection, sink: ChangeSink): () => void {
    return this.feed.watch(selection, sink);
  }

  #find(name: Name, depth: number = name.size()): TreeNode | undefined {
    const isPath = this.syntax === 'path';
    let node: TreeNode | undefined = this.#root;
    for (let index = 0; node && index < depth; index++) {
      node = node.children?.get(isPath ? name.get(index) : entryRules.keyOf(name, index));
    }
    return node;
  }

  #existing(name: Name): TreeNode {
    const node = this.#find(name);
    if (node === undefined) throw new NameNotFoundException();
    return node;
  }

  /** The parent of a name, which may be missing only if it `mayFill`. No ancestor may hold an object. */
  #checkParent(name: Name, mayFill: boolean): TreeNode | undefined {
    let node: TreeNode | undefined = this.#root;
    for (let index = 0; node && index < name.size() - 1; index++) {
      node = node.children?.get(entryRules.keyOf(name, index));
      if (node?.object !== undefined) throw new NotContextException();
    }
    if (node === undefined && !mayFill) throw new NameNotFoundException();
    return node;
  }

  /** Stores a new entry, over its placeholder if it has one. */
  #put({ name, object }: NewEntry, attributes: Attributes): void {
    let node = this.#root;
    for (let index = 0; index < name.size(); index++) {
      const key = entryRules.keyOf(name, index);
      node.children ??= new Map();
      const known = node.children.get(key);
      const child = known ?? new TreeNode(node.childName(name, index), this.syntax === 'dn');
      if (known === undefined) node.children.set(key, child);
      else if (index === name.size() - 1) this.#respell(known, node.childName(name, index));
      node = child;
    }
    node.placeholder = false;
    node.object = object;
    node.attributes = attributes;
    if (this.feed.size > 0) this.feed.publish(undefined, node.toEntry());
  }

  /** The real entry's spelling of a name replaces its placeholder's. */
  #respell(top: TreeNode, name: Name): void {
    const last = name.size() - 1;
    if (top.name.get(last) === name.get(last)) return;
    for (const node of top.subtree()) node.name = name.clone().addAll(node.name.getSuffix(name.size()));
  }

  #update(node: TreeNode, object: unknown, attributes: Attributes): void {
    const before = node.toEntry();
    node.object = object;
    node.attributes = attributes;
    this.feed.publish(before, node.toEntry());
  }

  /** Takes a node from its parent, and with it the placeholders that stood only for its sake. */
  #detach(name: Name): void {
    for (let depth = name.size() - 1; depth >= 0; depth--) {
      const parent = this.#find(name, depth);
      parent?.children?.delete(entryRules.keyOf(name, depth));
      if (!parent?.placeholder || parent.children?.size) return;
    }
  }
}
