import { eastAsianWidth } from 'get-east-asian-width';
import { coloursOf, safe } from './messages.js';
import type { Layout } from './print.js';

/** A row's cells. A cell with several values takes a line for each. */
export type Row = readonly (string | readonly string[])[];

/** The widths come from the first rows, so that the rest can stream. */
const MEASURED_ROWS: number = 500;
/** A longer cell pushes the rest of its own line along, and is never cut. */
const MAX_WIDTH: number = 64;

function widthOf(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  let width = 0;
  for (const character of text.replace(/[\p{Mn}\p{Me}\p{Cf}]/gu, '')) {
    width += eastAsianWidth(character.codePointAt(0) ?? 0);
  }
  return width;
}

function linesOf(row: Row): string[][] {
  const cells = row.map((cell) => (typeof cell === 'string' ? [cell] : cell));
  const height = Math.max(1, ...cells.map((cell) => cell.length));
  return Array.from({ length: height }, (_, line) => cells.map((cell) => safe(cell[line] ?? '')));
}

/** Aligned columns under a header. With no rows it prints nothing. */
export function table(header: readonly string[]): Layout<Row> {
  const colours = coloursOf(process.stdout);
  const titles = header.map((title) => safe(title));
  const widths = titles.map(widthOf);
  let held: string[][] = [];
  let rows = 0;

  const draw = (cells: readonly string[], paintFirst: (text: string) => string): string =>
    cells
      .slice(0, cells.findLastIndex((cell) => cell !== '') + 1)
      .map((cell, at, shown) => {
        const gap = at === shown.length - 1 ? 0 : Math.max(0, (widths[at] ?? 0) - widthOf(cell)) + 2;
        return (at === 0 && cell !== '' ? paintFirst(cell) : cell) + ' '.repeat(gap);
      })
      .join('');
  const drawAll = (lines: readonly string[][]): string =>
    lines.map((line) => `${draw(line, colours.cyan)}\n`).join('');
  const release = (): string => {
    const lines = held;
    held = [];
    for (const line of lines) {
      for (const [at, cell] of line.entries()) {
        const width = widthOf(cell);
        if (at === 0 || width <= MAX_WIDTH)
          widths[at] = Math.max(widths[at] ?? 0, Math.min(width, 2 * MAX_WIDTH));
      }
    }
    return lines.length === 0 ? '' : `${colours.bold(draw(titles, String))}\n${drawAll(lines)}`;
  };

  return {
    item(row: Row): string {
      if (++rows > MEASURED_ROWS) return drawAll(linesOf(row));
      held = held.concat(linesOf(row));
      return rows === MEASURED_ROWS ? release() : '';
    },
    end: release,
  };
}
