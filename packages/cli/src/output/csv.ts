import { stringify } from 'csv-stringify/sync';
import { safe } from './messages.js';
import type { Layout } from './print.js';
import type { Row } from './table.js';

/** A spreadsheet runs a cell that starts with one of these, also after spaces or in their wide forms. */
const FORMULA: RegExp = /^\s*[=+\-@＝＋－＠]/;

function line(row: Row): string {
  const cells = row.map((cell) => {
    const text = safe(typeof cell === 'string' ? cell : cell.join('\n'), '\n');
    return FORMULA.test(text) && !/^-\d+$/.test(text) ? `'${text}` : text;
  });
  // Where the separator is a semicolon, an unquoted one would start a cell of its own.
  return stringify([cells], { quoted_match: ';' });
}

/** RFC 4180, with several values on separate lines of their cell. */
export function csv(header: readonly string[]): Layout<Row> {
  let before = line(header);
  const take = (): string => {
    const text = before;
    before = '';
    return text;
  };
  return { item: (row) => take() + line(row), end: take };
}
