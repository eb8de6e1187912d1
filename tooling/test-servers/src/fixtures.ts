import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The absolute path of a file in `tooling/fixtures`. */
export function fixturePath(path: string): string {
  return join(fileURLToPath(new URL('../../fixtures', import.meta.url)), path);
}

/** The path of the sample directory: ten entries with awkward names and values. */
export const COMPANY_LDIF: string = fixturePath('directory/company.ldif');

/** The DN of the sample directory's top entry. */
export const COMPANY_SUFFIX = 'dc=example,dc=test';

/** Paths of the sample directory as different tools save it. */
export function savedAsFiles(): string[] {
  const folder = fixturePath('directory/saved-as');
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name));
}

/** A search of the sample directory, and OpenLDAP's answer. */
export interface SharedSearch {
  readonly base: string;
  readonly scope: 'object' | 'onelevel' | 'subtree';
  readonly filter: string;
  /** Full DNs as OpenLDAP writes them: compare them as names, not as text. */
  readonly matches: readonly string[];
}

/** The searches that every provider must answer alike. */
export function sharedSearches(): SharedSearch[] {
  const lines = readFileSync(fixturePath('directory/searches.jsonl'), 'utf8').trim().split('\n');
  return lines.map((line): SharedSearch => JSON.parse(line));
}
