import type { LdifControl, LdifModification } from '@nomen/ldif';
import { type Attributes, CompositeName, LdapName, matching, type Name, Reference } from '@nomen/naming';
import type { Syntax } from '../flags.js';

/** What an entry holds, whichever provider or file it came from. */
export interface Content {
  readonly attributes: Attributes;
  /** The stored value or reference. `undefined` for a context. */
  readonly value?: unknown;
}

/** An entry under the name that the command shows: a full DN, or a path from the target. */
export interface Entry extends Content {
  readonly name: string;
}

/** One record of a file that is imported. */
export type Change = {
  readonly name: Name;
  /** Where it starts. A plain JSON document has no lines to give. */
  readonly line: number | undefined;
  readonly controls?: readonly LdifControl[] | undefined;
} & (
  | ({ readonly type: 'add' } & Content)
  | { readonly type: 'delete' }
  | { readonly type: 'modify'; readonly modifications: readonly LdifModification[] }
  | { readonly type: 'rename'; readonly to: Name; readonly keepOldRdn: boolean }
);

/** What a name is called in JSON and in headers, which is how a file tells its syntax. */
export function nameKey(syntax: Syntax): 'dn' | 'name' {
  return syntax === 'dn' ? 'dn' : 'name';
}

export function parseName(text: string, syntax: Syntax): Name {
  return syntax === 'dn' ? new LdapName(text) : new CompositeName(text);
}

export function syntaxOf(name: Name): Syntax {
  return name instanceof LdapName ? 'dn' : 'path';
}

/** Equal for two spellings of one name. */
export function keyOf(name: Name): string {
  return name instanceof LdapName ? matching.dnKey(name) : name.toString();
}

export function isWithin(name: Name, ancestor: Name): boolean {
  const size = ancestor.size();
  return size === 0 || (name.size() >= size && keyOf(name.getPrefix(size)) === keyOf(ancestor));
}

export function parentOf(name: Name): Name {
  return name.getPrefix(Math.max(0, name.size() - 1));
}

/** The URL of a junction, without any user or password in it. */
export function urlOf(value: unknown): string | undefined {
  const url = value instanceof Reference ? value.get('URL')?.getContent() : undefined;
  return typeof url === 'string' ? url.replace(/\/\/[^/]*@/, '//') : undefined;
}
