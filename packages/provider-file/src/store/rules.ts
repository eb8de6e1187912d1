import { matching } from '@nomen/context';
import { type AttributeValue, Rdn } from '@nomen/names';
import { crcOf } from './crc.js';
import type { Database } from './database.js';
import { fromStoredText, toStoredText } from './text.js';

/**
 * Values on which matching rules differ. Whoever changes a rule in a way that none of these shows must add
 * one that does: stores then notice the change, and compute their keys again.
 */
const PROBES: readonly AttributeValue[] = [
  '  Ab \t C ',
  'Straße ﬁ İ Σς E\u0301\u00ad\u00a0Ａ',
  '+1 (555) 01-23',
  '12 34',
  '-42',
  'TRUE',
  '20240229120000.5+0100',
  'CN=A\\, B + uid=C, DC=x',
  "cn=a#'01'B",
  'a $ b',
  '2.5.6.6',
  Uint8Array.of(0, 1, 255),
];

/** Equal for two attribute types, or for one in two releases, whose values get the same keys. */
export function keysOfProbes(type: string): string {
  return JSON.stringify(
    PROBES.map((probe: AttributeValue): string | undefined => matching.valueKey(type, probe)),
  );
}

function fingerprintOf(type: string): number {
  const rdnKey = matching.rdnKey(new Rdn('UID=a\\,b\\+\\#\\\\+commonName=C'));
  return crcOf(`${matching.typeOf(type)}\n${rdnKey}\n${keysOfProbes(type)}`);
}

/** Whether this release gives each attribute type in the store the keys that it was stored under. */
export function rulesAreCurrent(db: Database): boolean {
  const rows = db.sql('SELECT type, fingerprint FROM rules').all<[string, number]>();
  return rows.every(
    ([type, fingerprint]: [string, number]): boolean => fingerprintOf(fromStoredText(type)) === fingerprint,
  );
}

/** Notes in the store by which rule each attribute type's keys were made. */
export class RuleRecord {
  readonly #db: Database;
  readonly #noted: Set<string> = new Set();

  constructor(db: Database) {
    this.#db = db;
  }

  /** The canonical type of an attribute id, which is noted if it is new. */
  typeOf(id: string): string {
    const type = matching.typeOf(id);
    if (!this.#noted.has(type)) {
      this.#db.sql('INSERT OR IGNORE INTO rules VALUES (?, ?)').run(toStoredText(type), fingerprintOf(type));
      this.#noted.add(type);
    }
    return type;
  }

  noteRdn(rdn: Rdn): void {
    for (const { type } of rdn.getPairs()) this.typeOf(type);
  }

  /** Call this after a rollback, which may have undone some notes. */
  forget(): void {
    this.#noted.clear();
  }
}
