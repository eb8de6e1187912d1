import { type FilterNode, matching } from '@nomen/context';
import type { Attributes } from '@nomen/names';
import type { Database } from './database.js';
import { keysOfProbes, type RuleRecord } from './rules.js';

// The index of attribute values is a full-text table with one word, `type=key`, for each value. Unlike a
// B-tree it only appends, and merges now and then, so a commit writes few pages however large the store is.
// Two values may share a word: the filter itself has the last say on each entry that the index finds.

const MAX_KEY_LENGTH = 256;
/** What the table's tokenizer would split at. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: the tokenizer splits at these.
const SEPARATORS: RegExp = /[\x00-\x1f"'`\x7f]/;
const ALL_SEPARATORS: RegExp = new RegExp(SEPARATORS, 'g');
const MAX_PENDING = 4096;

// SQLite limits the nesting of a query, and keeps a page in memory for each word in it.
const MAX_LEVELS = 16;
const MAX_CONJUNCTS = 16;
const MAX_QUERY_LENGTH = 4096;

function wordOf(type: string, key: string): string {
  const word = `${type}=${key.slice(0, MAX_KEY_LENGTH)}`;
  return SEPARATORS.test(type) || SEPARATORS.test(key) ? word.replace(ALL_SEPARATORS, '_') : word;
}

/** Updates the index, within a transaction. */
export class TermWriter {
  readonly #db: Database;
  readonly #rules: RuleRecord;
  /** Held back and sorted, since SQLite starts a new segment when ids go down, and for some other statements. */
  readonly #pending: Map<number, string> = new Map();

  constructor(db: Database, rules: RuleRecord) {
    this.#db = db;
    this.#rules = rules;
  }

  set(id: number, attributes: Attributes): void {
    let words = '';
    for (const attribute of attributes) {
      const type = this.#rules.typeOf(attribute.getID());
      for (const value of attribute) {
        const key = matching.valueKey(type, value);
        if (key !== undefined) words += `${wordOf(type, key)}\n`;
      }
    }
    this.#hold(id, words);
  }

  delete(id: number): void {
    this.#hold(id, '');
  }

  flush(): void {
    for (const id of Float64Array.from(this.#pending.keys()).sort()) {
      const words = this.#pending.get(id);
      if (words)
        this.#db.sql('REPLACE INTO terms (rowid, words) VALUES (CAST(? AS INTEGER), ?)').get(id, words);
      else this.#db.sql('DELETE FROM terms WHERE rowid = CAST(? AS INTEGER)').run(id);
    }
    this.#pending.clear();
  }

  #hold(id: number, words: string): void {
    this.#pending.set(id, words);
    if (this.#pending.size >= MAX_PENDING) this.flush();
  }
}

/** The types that a filter on `id` reaches, unless it reads their values otherwise than the index did. */
function indexedTypes(id: string): string[] | undefined {
  const [type = id, ...subtypes] = matching.subtypesOf(id);
  if (matching.isBinary(id) !== matching.isBinary(type)) return undefined;
  if (subtypes.some((subtype: string): boolean => keysOfProbes(subtype) !== keysOfProbes(type)))
    return undefined;
  return [type, ...subtypes];
}

/** Joins alternatives into as few queries as the limit allows. */
function pack(alternatives: readonly string[]): string[] {
  const queries: string[] = [];
  let query = '';
  for (const alternative of alternatives) {
    if (query && query.length + alternative.length > MAX_QUERY_LENGTH) {
      queries.push(query);
      query = '';
    }
    query += query ? ` OR ${alternative}` : alternative;
  }
  return query ? [...queries, query] : queries;
}

function conjunction(parts: readonly string[][]): string[] | undefined {
  if (parts.some((part: string[]): boolean => part.length === 0)) return [];
  // A list of values too long for one query, such as all members of a group, says the most by itself.
  const long = parts.find((part: string[]): boolean => part.length > 1);
  if (long || parts.length < 2) return long ?? parts[0];
  return [`(${parts.slice(0, MAX_CONJUNCTS).join(') AND (')})`];
}

/**
 * Queries of the index that together find every entry that a filter matches, and perhaps more.
 * There are none if nothing can match, and the answer is `undefined` if the index cannot help.
 */
export function queriesFor(filter: FilterNode): string[] | undefined {
  const known = new Map<string, string[] | undefined>();
  const leaf = (id: string, keys: readonly string[], mark: '' | '*'): string[] | undefined => {
    if (!known.has(id)) known.set(id, indexedTypes(id));
    const words = known.get(id)?.flatMap((type) => keys.map((key) => `"${wordOf(type, key)}"${mark}`));
    return words && pack(words);
  };
  const plan = (node: FilterNode, level: number): string[] | undefined => {
    switch (node.type) {
      case 'equal':
      case 'approximate':
        return leaf(node.attribute, matching.keysMatching(node.attribute, node.value), '');
      case 'substrings': {
        const prefix =
          node.initial === undefined ? undefined : matching.prefixKey(node.attribute, node.initial);
        return prefix ? leaf(node.attribute, [prefix], '*') : undefined;
      }
      case 'and':
      case 'or': {
        if (level >= MAX_LEVELS) return undefined;
        const parts = node.filters.map((part) => plan(part, level + 1)).filter((part) => part !== undefined);
        if (node.type === 'and') return conjunction(parts);
        return parts.length === node.filters.length ? pack(parts.flat()) : undefined;
      }
      default:
        return undefined;
    }
  };
  return plan(filter, 0);
}

const MATCHES = `
  SELECT json_group_array(rowid) FROM (
    SELECT rowid FROM terms WHERE terms MATCH ? AND rowid > CAST(? AS INTEGER)
    ORDER BY rowid LIMIT CAST(? AS INTEGER))`;

/** The lowest `limit` ids above `after` that any of the queries finds, in order. */
export function findIds(db: Database, queries: readonly string[], after: number, limit: number): number[] {
  let ids: number[] = [];
  for (const query of queries) {
    const found: number[] = JSON.parse(db.value<string>(MATCHES, query, after, limit) ?? '[]');
    if (ids.length === 0) ids = found;
    else if (found.length > 0) ids = [...new Set(ids.concat(found))].sort((a, b) => a - b).slice(0, limit);
  }
  return ids;
}
