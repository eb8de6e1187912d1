/** First in, first out, with removal from anywhere, all in constant time. */
export class Queue<Item> extends Set<Item> {
  /** A set's iterator sees later additions. Keeping it saves stepping over the removed items at each shift. */
  #cursor: Iterator<Item, undefined> | undefined;

  shift(): Item | undefined {
    if (this.size === 0) return undefined;
    this.#cursor ??= this.values();
    const item = this.#cursor.next().value as Item;
    this.delete(item);
    return item;
  }

  override delete(item: Item): boolean {
    const found = super.delete(item);
    if (this.size === 0) this.#cursor = undefined;
    return found;
  }
}
