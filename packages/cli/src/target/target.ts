import {
  type Binding,
  type Capabilities,
  CompositeName,
  type EventDirContext,
  type Filter,
  LdapName,
  type Name,
  NameNotFoundException,
  type NamingEnumeration,
  Reference,
  type SearchOptions,
  type SearchResult,
} from '@nomen/naming';
import { type Entry, isWithin, parseName } from '../entries/entry.js';
import { fromLdifAttributes } from '../entries/ldif-form.js';
import { EXIT, Failure } from '../failure.js';
import type { Syntax } from '../flags.js';
import { count, note, warn } from '../output/messages.js';

export const EVERYTHING: string = '(objectClass=*)';

/** The value of a binding, or `undefined` if it is a context. */
function storedValue(binding: Binding): unknown {
  const isContext = binding.getClassName() === 'DirContext' && !(binding.getObject() instanceof Reference);
  return isContext ? undefined : binding.getObject();
}

/** An open target, and the way between the names that people type and those that its context takes. */
export class Target {
  readonly context: EventDirContext;
  readonly can: Capabilities;
  readonly syntax: Syntax;
  readonly isServer: boolean;
  /** Whether a missing ancestor can be filled in now, and the real one added later. */
  readonly hasPlaceholders: boolean;
  /** The full name of the context, in `dn` syntax. Paths are shown from the context, so theirs is empty. */
  readonly #root: Name;
  /** The full name that `--base` gives. */
  readonly base: Name;

  constructor(context: EventDirContext, can: Capabilities, scheme: string, base: string = '') {
    this.context = context;
    this.can = can;
    this.syntax = can.syntax;
    this.isServer = scheme === 'ldap' || scheme === 'ldaps';
    this.hasPlaceholders = can.syntax === 'dn' && (scheme === 'file' || scheme === 'memory');
    this.#root = can.syntax === 'dn' ? new LdapName(context.getNameInNamespace()) : new CompositeName();
    const given = parseName(base, can.syntax);
    this.base = isWithin(given, this.#root) ? given : this.#root.clone().addAll(given);
  }

  /** The full form of a name that was typed. A DN may be full already, or relative to the base. */
  fullName(text: string): Name {
    const name = parseName(text, this.syntax);
    const isFull = [this.base, this.#root].some((top) => !top.isEmpty() && isWithin(name, top));
    return isFull ? name : this.base.clone().addAll(name);
  }

  /** What the context calls a full name. */
  relative(name: Name): Name {
    return this.#root.isEmpty() ? name : name.getSuffix(this.#root.size());
  }

  /** What the context calls a name that was typed. */
  resolve(text: string): Name {
    return this.relative(this.fullName(text));
  }

  /** The full name to browse from. A server has nothing at its root, so it is asked what it holds. */
  async top(text: string = ''): Promise<Name> {
    const name = this.fullName(text);
    if (!this.isServer || !name.isEmpty()) return name;
    const dse = await this.context.getAttributes('', ['defaultNamingContext', 'namingContexts']);
    const preferred = dse.values('defaultNamingContext');
    const [only, ...others] = preferred.length > 0 ? preferred : dse.values('namingContexts');
    if (typeof only === 'string' && others.length === 0) return new LdapName(only);
    const held =
      only === undefined ? 'does not say what it holds' : `holds ${[only, ...others].join(' and ')}`;
    throw new Failure(EXIT.usage, `The server ${held}. Choose a base with -b, or in the URL.`);
  }

  /** A result, under the name that the command shows. */
  toEntry(result: SearchResult): Entry {
    const name = this.syntax === 'dn' ? result.getNameInNamespace() : result.getName();
    const value = this.isServer ? undefined : storedValue(result);
    // The copy costs nothing, and what is decoded into it is then freed before the rest of its batch.
    const attributes = result.getAttributes().clone();
    if (value !== undefined) return { name, attributes, value };
    // Servers and LDIF files hold a value among the attributes.
    return { name, ...fromLdifAttributes(attributes) };
  }

  /** The ids that ask for every attribute. Only a server holds its operational ones back. */
  allAttributes(operational: boolean = false): string[] | undefined {
    return operational && this.isServer ? ['*', '+'] : undefined;
  }

  /** Searches from a full name. It gives stored values only along with all attributes. */
  #search(from: Name, filter: string | Filter, options: SearchOptions = {}): NamingEnumeration<SearchResult> {
    const returnObjects = !this.isServer && (options.attributes?.includes('*') ?? true);
    return this.context.search(this.relative(from), filter, { returnObjects, raw: true, ...options });
  }

  /** The same as entries, with a word on standard error about any that were left out. */
  async *entries(
    from: Name,
    filter: string | Filter = EVERYTHING,
    options?: SearchOptions,
  ): AsyncGenerator<Entry> {
    const results = this.#search(from, filter, options);
    for await (const result of results) {
      const entry = this.toEntry(result);
      if (entry.name !== '' || entry.attributes.size() > 0) yield entry;
    }
    if (results.truncated) note('There are more entries than --limit lets through.');
    const [first, ...others] = results.referrals;
    if (first === undefined) return;
    const more = others.length > 0 ? ` and ${count(others.length, 'other URL')}` : '';
    warn(`The server says that there may be more at ${first}${more}. To follow: -C --trust <url>.`);
  }

  /** The entry that is stored under a full name, if any. A placeholder is none. */
  async find(name: Name, options?: SearchOptions): Promise<Entry | undefined> {
    try {
      const result = await this.#search(name, EVERYTHING, { ...options, scope: 'object' }).first();
      return result && this.toEntry(result);
    } catch (error) {
      if (error instanceof NameNotFoundException) return undefined;
      throw error;
    }
  }
}
