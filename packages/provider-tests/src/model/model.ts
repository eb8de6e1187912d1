import { isWithin } from '../spelling.js';

/** What the model knows of an entry. */
export interface ModelEntry {
  /** `undefined` for a context. */
  readonly object: number | undefined;
  readonly tags: readonly string[];
}

/** The codes of the exceptions that a call may end in: several where several things are wrong, none if it succeeds. */
export type Faults = string[];

const parentOf = (name: string): string => name.split('/').slice(0, -1).join('/');

export const contains = (top: string, name: string): boolean => isWithin(name.split('/'), top.split('/'));

/** A naming system as a map from labels such as `A/B/x`: too plain to be wrong in the way that a provider is. */
export class Model {
  readonly entries: Map<string, ModelEntry> = new Map();

  /** Why the name's parent cannot be reached. */
  reach(name: string): Faults {
    const parent: string = parentOf(name);
    if (parent === '') return [];
    const entry: ModelEntry | undefined = this.entries.get(parent);
    if (entry) return entry.object === undefined ? [] : ['NOT_CONTEXT'];
    return [this.reach(parent)[0] ?? 'NAME_NOT_FOUND'];
  }

  /** Why the name cannot be read. */
  find(name: string): Faults {
    return this.entries.has(name) ? [] : [this.reach(name)[0] ?? 'NAME_NOT_FOUND'];
  }

  subtree(top: string): [name: string, entry: ModelEntry][] {
    return [...this.entries].filter(([name]) => contains(top, name));
  }

  bind(name: string, entry: ModelEntry): Faults {
    return unless(this.#vacancy(name), () => this.entries.set(name, entry));
  }

  rebind(name: string, entry: ModelEntry): Faults {
    return unless(this.reach(name), () => this.entries.set(name, entry));
  }

  remove(name: string, recursive: boolean): Faults {
    const doomed = this.subtree(name);
    return unless(doomed.length > 1 && !recursive ? ['CONTEXT_NOT_EMPTY'] : this.reach(name), () => {
      for (const [each] of doomed) this.entries.delete(each);
    });
  }

  rename(from: string, to: string): Faults {
    return unless([...this.find(from), ...this.#vacancy(to)], () => {
      for (const [name, entry] of this.subtree(from)) {
        this.entries.delete(name);
        this.entries.set(to + name.slice(from.length), entry);
      }
    });
  }

  /** Adds one tag and then removes one, or does neither. */
  retag(name: string, added: string, removed: string): Faults {
    const entry: ModelEntry | undefined = this.entries.get(name);
    if (!entry) return this.find(name);
    const tags: string[] = [...entry.tags, added];
    if (entry.tags.includes(added)) return ['ATTRIBUTE_IN_USE'];
    if (!tags.includes(removed)) return ['NO_SUCH_ATTRIBUTE'];
    this.entries.set(name, { ...entry, tags: tags.filter((tag) => tag !== removed) });
    return [];
  }

  #vacancy(name: string): Faults {
    return this.entries.has(name) ? ['NAME_ALREADY_BOUND'] : this.reach(name);
  }
}

function unless(faults: Faults, apply: () => void): Faults {
  if (faults.length === 0) apply();
  return faults;
}
