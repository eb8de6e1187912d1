import { formatLdif } from '@nomen/ldif';
import type { Entry } from '../entries/entry.js';
import { ldifAttributes, ldifName } from '../entries/ldif-form.js';
import { EXIT, Failure, messageOf } from '../failure.js';
import type { Syntax } from '../flags.js';
import { each, type Layout } from './print.js';

function ldifOf(entry: Entry, syntax: Syntax): string {
  try {
    return formatLdif({ name: ldifName(entry.name, syntax), attributes: ldifAttributes(entry) });
  } catch (error) {
    throw new Failure(
      EXIT.refused,
      `"${entry.name}" cannot be written. ${messageOf(error)} --format json holds any entry.`,
    );
  }
}

/** Entries as content records. */
export function ldifEntries(syntax: Syntax): Layout<Entry> {
  return each((entry) => ldifOf(entry, syntax));
}

/** Names alone, as `ldapsearch` prints them when asked for no attributes. */
export function ldifNames(syntax: Syntax): Layout<string> {
  return each((name) => formatLdif({ name: ldifName(name, syntax), attributes: {} }));
}
