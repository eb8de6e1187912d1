/** A mutable list of string components, where index 0 is the most significant. */
export interface Name extends Iterable<string> {
  /** How many components there are. */
  size(): number;
  /** Whether there are no components. */
  isEmpty(): boolean;
  /** The component at an index from 0 to `size() - 1`. */
  get(index: number): string;
  /** The components, in a new array. */
  getAll(): string[];
  /** A new name of the components before `index`. */
  getPrefix(index: number): Name;
  /** A new name of the components from `index` on. */
  getSuffix(index: number): Name;
  /** Whether `name` equals a prefix of this name. */
  startsWith(name: Name | null | undefined): boolean;
  /** Whether `name` equals a suffix of this name. */
  endsWith(name: Name | null | undefined): boolean;
  /** Adds a component at the end, and returns this name. */
  add(component: string): Name;
  /** Adds a component before `index`, and returns this name. */
  add(index: number, component: string): Name;
  /** Adds all of a name's components at the end, or none of them, and returns this name. */
  addAll(name: Name): Name;
  /** Adds all of a name's components before `index`, or none of them, and returns this name. */
  addAll(index: number, name: Name): Name;
  /** Removes the component at `index`, and returns it. */
  remove(index: number): string;
  /** An independent copy. */
  clone(): Name;
  /** Negative, zero or positive as this name sorts before, with or after another of its kind. */
  compareTo(other: Name): number;
  /** Whether `other` is the same kind of name, with equal components. */
  equals(other: unknown): boolean;
  /** A 32-bit integer that is the same for equal names. */
  hashCode(): number;
  /** A string that parses back to the same components. */
  toString(): string;
}
