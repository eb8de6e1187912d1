import { hash } from 'node:crypto';
import { formatLdif, type LdifRecordInit } from '@nomen/ldif';
import { Attributes, matching, type Name, NameNotFoundException } from '@nomen/naming';
import { type Comparable, comparable, differences, fingerprint } from '../entries/compare.js';
import { type Entry, keyOf, parseName } from '../entries/entry.js';
import { ldifAttributes, ldifName } from '../entries/ldif-form.js';
import { isOperational } from '../entries/operational.js';
import { EXIT, Failure } from '../failure.js';
import type { TargetFlags } from '../flags.js';
import { keepHeapSmall } from '../memory.js';
import { warn } from '../output/messages.js';
import { each, print } from '../output/print.js';
import { withTarget } from '../target/open.js';
import { EVERYTHING, type Target } from '../target/target.js';

interface DiffFlags extends TargetFlags {
  readonly ignore?: readonly string[];
  readonly operational?: boolean;
}

/** One side of a comparison. */
class Side {
  readonly target: Target;
  /** Set if the base is not there, which is what a directory looks like before its first import. */
  missing: NameNotFoundException | undefined;
  readonly #flags: DiffFlags;
  readonly #attributes: string[] | undefined;

  constructor(target: Target, flags: DiffFlags) {
    this.target = target;
    this.#flags = flags;
    this.#attributes = target.allAttributes(flags.operational);
  }

  async *entries(): AsyncGenerator<readonly [Name, Entry]> {
    const { target } = this;
    let any = false;
    try {
      for await (const entry of target.entries(await target.top(), EVERYTHING, {
        attributes: this.#attributes,
      })) {
        any = true;
        yield [parseName(entry.name, target.syntax), entry];
      }
    } catch (error) {
      if (any || !(error instanceof NameNotFoundException)) throw error;
      this.missing = error;
    }
  }

  async reread(name: Name): Promise<Comparable> {
    const entry = await this.target.find(name, { attributes: this.#attributes });
    if (!entry)
      throw new Failure(EXIT.incomplete, `"${name}" went away during the comparison. Run it again.`);
    return this.comparable(name, entry);
  }

  comparable(name: Name, entry: Entry): Comparable {
    const { ignore = [], operational } = this.#flags;
    const ignores = (id: string): boolean =>
      (!operational && isOperational(id)) || ignore.some((ignored) => matching.covers(ignored, id));
    return comparable(name, ldifAttributes(entry), ignores);
  }
}

/** 132 bits of SHA-256, in base64. */
const DIGEST_LENGTH: number = 22;
const digest = (entry: Comparable): string =>
  hash('sha256', fingerprint(entry), 'base64').slice(0, DIGEST_LENGTH);

/** A name on its own, since a slice of a larger text would keep all of that in memory. */
const detached = (text: string): string => Buffer.from(text).toString();

/** Holds a name and a digest for each entry, and reads again those that differ. */
async function* changes(a: Side, b: Side): AsyncGenerator<LdifRecordInit> {
  const { syntax } = a.target;
  // A digest and then a name, as one text: an object for each entry would take twice the memory.
  const unmatched = new Map<string, string>();
  for await (const [name, entry] of a.entries()) {
    unmatched.set(detached(keyOf(name)), detached(digest(a.comparable(name, entry)) + entry.name));
  }
  const added: { readonly name: string; readonly depth: number }[] = [];
  const changed: string[] = [];
  for await (const [name, entry] of b.entries()) {
    const key = keyOf(name);
    const old = unmatched.get(key);
    unmatched.delete(key);
    if (!old) added.push({ name: detached(entry.name), depth: name.size() });
    else if (!old.startsWith(digest(b.comparable(name, entry)))) changed.push(old.slice(DIGEST_LENGTH));
  }
  if (a.missing && b.missing) throw a.missing;
  if (a.missing) warn('The first target does not have the base, or hides it, so every entry is an add.');
  if (b.missing) warn('The second target does not have the base, or hides it, so every entry is a delete.');
  const removed = Array.from(unmatched.values(), (held) => {
    const name = held.slice(DIGEST_LENGTH);
    return { name, depth: parseName(name, syntax).size() };
  });

  // Children go before their parents, and before a context can become a value. Parents come before their children.
  for (const { name } of removed.sort((x, y) => y.depth - x.depth)) {
    if (name === '') changed.push(name);
    else yield { type: 'delete', name: ldifName(name, syntax) };
  }
  for (const text of changed) {
    const name = parseName(text, syntax);
    const modifications = differences(await a.reread(name), await b.reread(name));
    if (modifications.length > 0) yield { type: 'modify', name: ldifName(text, syntax), modifications };
  }
  for (const { name } of added.sort((x, y) => x.depth - y.depth)) {
    const attributes = new Attributes();
    for (const { id, values } of (await b.reread(parseName(name, syntax))).values())
      attributes.put(id, values.values());
    yield { type: 'add', name: ldifName(name, syntax), attributes };
  }
}

export function diff(first: string, second: string, flags: DiffFlags): Promise<void> {
  if (first === '-' && second === '-') {
    throw new Failure(EXIT.usage, 'Standard input can be read only once. Give a file for one side.');
  }
  keepHeapSmall();
  return withTarget(first, flags, 'read', (a) =>
    withTarget(second, flags, 'read', async (b) => {
      if (a.syntax !== b.syntax) {
        throw new Failure(
          EXIT.usage,
          `The first target has ${a.syntax} syntax and the second ${b.syntax}, so no name is in both. Compare two of a kind.`,
        );
      }
      const layout = each((record: LdifRecordInit) => {
        // Set at once, since a reader that leaves early ends the process.
        process.exitCode = EXIT.different;
        return formatLdif(record);
      });
      await print(changes(new Side(a, flags), new Side(b, flags)), layout);
    }),
  );
}
