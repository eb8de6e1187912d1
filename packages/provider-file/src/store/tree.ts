import { CompositeName, LdapName, type Name } from '@nomen/names';
import { type Entry, entryRules } from '@nomen/spi';
import type { Database } from './database.js';
import { Damage } from './errors.js';
import { nodeOf } from './node.js';
import { COLUMNS, entryOf, type Node, type Parent, type Row, toEntry, verify } from './rows.js';
import { NO_ID, ROOT_ID, type Syntax } from './schema.js';
import { fromStoredText, toStoredText } from './text.js';

const BY_ID = `SELECT ${COLUMNS}, parent FROM entries WHERE id = ?`;
const BY_KEY = `SELECT ${COLUMNS} FROM entries WHERE parent = ? AND key = ?`;
const CHILDREN = `
  SELECT ${COLUMNS}, EXISTS (SELECT 1 FROM entries AS child WHERE child.parent = entries.id)
  FROM entries INDEXED BY entries_by_parent WHERE parent = ? AND id > ? AND id <= ?
  ORDER BY id LIMIT CAST(? AS INTEGER)`;

/** Names of up to this many components are looked up by one statement. */
const MAX_JOINS = 16;

/** A child, and whether it has children of its own. */
export interface Child extends Node {
  readonly isParent: boolean;
}

/** Finds the entry whose keys are the parameters, and the names of the rows on the way, last first. */
function lookupSql(depth: number): string {
  const levels = Array.from({ length: depth }, (_: unknown, level: number): string => `e${level}`);
  const columns = `${COLUMNS}, parent`
    .split(', ')
    .map((column: string): string => `${levels.at(-1)}.${column}`);
  columns.push(`concat_ws(',', ${levels.toReversed().join('.name, ')}.name)`);
  const tables = levels.map((table: string): string => `entries AS ${table} INDEXED BY entries_by_key`);
  const links = levels.map(
    (table: string, level: number): string =>
      `${table}.parent = ${level === 0 ? ROOT_ID : `e${level - 1}.id`} AND ${table}.key = ?`,
  );
  return `SELECT ${columns.join(', ')} FROM ${tables.join(' CROSS JOIN ')} WHERE ${links.join(' AND ')}`;
}

/** Component `index` of a name, as the `key` column holds it. */
export function keyOf(name: Name, index: number): string {
  return toStoredText(entryRules.keyOf(name, index));
}

export function parseName(text: string, syntax: Syntax): Name {
  return syntax === 'dn' ? new LdapName(text) : new CompositeName(text);
}

/** Reads the tree of entries. All but `lookup` run inside the caller's transaction. */
export class Tree {
  readonly db: Database;
  readonly syntax: Syntax;
  readonly #lookups: string[] = [];

  constructor(db: Database, syntax: Syntax) {
    this.db = db;
    this.syntax = syntax;
  }

  lookup(name: Name): Entry | undefined {
    const depth = name.size();
    if (depth === 0 || depth > MAX_JOINS) return this.#lookupByLevel(name);
    const keys: string[] = [];
    let spelling = '';
    for (let index = 0; index < depth; index++) {
      keys.push(keyOf(name, index));
      spelling = index === 0 ? name.get(0) : `${name.get(index)},${spelling}`;
    }
    this.#lookups[depth] ??= lookupSql(depth);
    const row = this.db.sql(this.#lookups[depth]).get<[...Row, parent: number, spelling: string]>(...keys);
    if (!row) return undefined;
    // Either a DN is spelled otherwise in the store, or a damaged index has led to the wrong rows.
    if (row[6] !== spelling) return this.#lookupByLevel(name);
    verify(row, row[5]);
    return toEntry(this.syntax === 'dn' ? spelling : name, row[3], row[4]);
  }

  root(): Node {
    const row = this.row(ROOT_ID);
    if (!row) throw new Damage('its root entry is missing');
    return {
      id: ROOT_ID,
      parentId: NO_ID,
      name: parseName('', this.syntax),
      object: row[3],
      attributes: row[4],
    };
  }

  find(name: Name): Node | undefined {
    let node: Node | undefined = this.root();
    for (let index = 0; node && index < name.size(); index++) node = this.child(node, keyOf(name, index));
    return node;
  }

  /** The entries above a name that exist, highest first, without the root. */
  ancestors(name: Name): Node[] {
    const nodes: Node[] = [];
    for (let index = 0; index < name.size() - 1; index++) {
      const node = this.child(nodes.at(-1) ?? this.root(), keyOf(name, index));
      if (!node) break;
      nodes.push(node);
    }
    return nodes;
  }

  child(parent: Node, key: string): Node | undefined {
    const row = this.db.sql(BY_KEY).get<Row>(parent.id, key);
    if (!row) return undefined;
    verify(row, parent.id);
    const rowKey = this.syntax === 'dn' ? keyOf(new LdapName(fromStoredText(row[1])), 0) : row[1];
    if (rowKey !== key) throw new Damage('its index of names leads to the wrong entry');
    return nodeOf(parent, row);
  }

  /** Children with ids in the range (`after`, `last`], oldest first. */
  children(parent: Parent, after: number, last: number, limit: number): Child[] {
    const rows = this.db.sql(CHILDREN).all<[...Row, isParent: number]>(parent.id, after, last, limit);
    for (const row of rows) verify(row, parent.id);
    return rows.map((row) => Object.assign(nodeOf(parent, row), { isParent: row[5] === 1 }));
  }

  hasChildren({ id }: Node): boolean {
    return this.db.value('SELECT 1 FROM entries WHERE parent = ? LIMIT 1', id) !== undefined;
  }

  row(id: number): [...Row, parent: number] | undefined {
    const row = this.db.sql(BY_ID).get<[...Row, parent: number]>(id);
    if (row) verify(row, row[5]);
    return row;
  }

  /** The highest id that an entry has had. Ids are never used twice. */
  lastId(): number {
    return (
      this.db.value<number>('SELECT max(retired_id, (SELECT max(id) FROM entries)) FROM store') ?? ROOT_ID
    );
  }

  #lookupByLevel(name: Name): Entry | undefined {
    const node = this.db.reading((): Node | undefined => this.find(name));
    return node && entryOf(node);
  }
}
