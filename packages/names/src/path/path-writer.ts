import { utf8Length } from '../support/bytes.js';
import { PathReader } from './path-reader.js';
import type { Grammar, Quotes } from './syntax.js';

/**
 * How a component is written, or `undefined` if the syntax has no way to. Delimiters of several characters
 * can overlap with a component and with each other, so a spelling is used only if it reads back.
 * `last` says that no separator follows.
 */
export function writeComponent(component: string, grammar: Grammar, last: boolean): string | undefined {
  for (const spelling of spellings(component, grammar)) {
    if (readsBack(spelling, component, grammar, last)) return spelling;
  }
  return undefined;
}

/** Joins written components, which are in the order that they appear. */
export function joinPath(written: readonly string[], separator: string): string {
  const text = written.join(separator);
  // Empty components alone each need a separator after them: "/" is one, and "//" two.
  return written.length > 0 && !written.some(Boolean) ? text + separator : text;
}

/** The bytes that a component and one separator take in a name's string. */
export function weighComponent(component: string, grammar: Grammar): number {
  return utf8Length((writeComponent(component, grammar, false) ?? component) + (grammar.separator ?? ' '));
}

/** The JDK's choice comes first: quotes around a separator, and otherwise as few escapes as will do. */
function* spellings(component: string, grammar: Grammar): Generator<string> {
  const quoted = (quotes: Quotes): string => inQuotes(component, quotes, grammar.escape);
  if (grammar.separator !== undefined && component.includes(grammar.separator)) {
    yield* grammar.quotes.slice(0, 1).map(quoted);
  }
  yield withEscapes(component, grammar, 'needed');
  yield withEscapes(component, grammar, 'all');
  yield* grammar.quotes.map(quoted);
  yield component;
}

function inQuotes(component: string, { begin, end }: Quotes, escaper: string | undefined): string {
  return begin + (escaper === undefined ? component : component.split(end).join(escaper + end)) + end;
}

function withEscapes(component: string, grammar: Grammar, which: 'needed' | 'all'): string {
  const { escape: escaper, escapable, separator } = grammar;
  if (escaper === undefined) return component;
  const tokenAt = (index: number): string | undefined =>
    escapable.find((token: string): boolean => component.startsWith(token, index));
  let written = '';
  for (let i = 0; i < component.length; ) {
    const token = tokenAt(i);
    if (token === undefined) {
      written += component[i++];
      continue;
    }
    const next = i + token.length;
    const needed =
      token === escaper
        ? next === component.length || tokenAt(next) !== undefined
        : token === separator || i === 0;
    written += needed || which === 'all' ? escaper + token : token;
    i = next;
  }
  return written;
}

function readsBack(spelling: string, component: string, grammar: Grammar, last: boolean): boolean {
  // In a flat syntax nothing but quotes can tell one empty component from none.
  if (spelling === '' && grammar.separator === undefined) return false;
  const reader = new PathReader(last ? spelling : spelling + (grammar.separator ?? ''), grammar);
  return reader.component() === component && reader.position === spelling.length;
}
