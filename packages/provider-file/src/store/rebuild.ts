import { ConfigurationException } from '@nomen/exceptions';
import { LdapName } from '@nomen/names';
import { quote } from '../problems.js';
import { isConflict } from './errors.js';
import { decodeAttributes } from './rows.js';
import { RuleRecord } from './rules.js';
import { KEY_INDEX } from './schema.js';
import { TermWriter } from './terms.js';
import { keyOf, type Tree } from './tree.js';
import { descendants } from './walk.js';

/** Computes all keys and index terms again, by this release's matching rules, inside a transaction. */
export function rebuildKeys(tree: Tree, path: string): void {
  const { db } = tree;
  db.exec(`
    DROP INDEX entries_by_key;
    DELETE FROM rules;
    INSERT INTO terms (terms) VALUES ('delete-all');
    UPDATE store SET generation = generation + 1`);
  const rules = new RuleRecord(db);
  const terms = new TermWriter(db, rules);
  for (const { id, name, attributes } of descendants(tree, tree.root())) {
    terms.set(id, decodeAttributes(attributes));
    if (!(name instanceof LdapName)) continue;
    rules.noteRdn(name.getRdn(name.size() - 1));
    db.sql('UPDATE entries SET key = ? WHERE id = ?').run(keyOf(name, name.size() - 1), id);
  }
  terms.flush();
  try {
    db.exec(KEY_INDEX);
  } catch (cause) {
    if (!isConflict(cause)) throw cause;
    const clash = db.value<string>(
      `SELECT group_concat(name, ' and ') FROM entries GROUP BY parent, key HAVING count(*) > 1`,
    );
    throw new ConfigurationException(
      `The store ${quote(path)} was written under other matching rules. By this release's, ${quote(clash ?? '')} are one name. Rename one of them with the release that wrote the store.`,
      { cause },
    );
  }
}
