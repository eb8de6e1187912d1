import type { Writable } from 'node:stream';

/** Turns items into text, one at a time. It may hold some back, and `end` gives the rest. */
export interface Layout<Item> {
  item(item: Item): string;
  end(): string;
}

const CHUNK_SIZE: number = 32 * 1024;

/** Resolves once the stream has taken the text, so that a slow reader slows the work. */
export function write(text: string | Uint8Array, stream: Writable = process.stdout): Promise<void> {
  return new Promise((resolve, reject) => {
    // A failure of standard output ends the process, by its 'error' listener.
    stream.write(text, (error) => (error ? stream !== process.stdout && reject(error) : resolve()));
  });
}

/**
 * Prints items as they come, and gives their number. After a failure what came is printed, but a
 * JSON array is left open, so that no program takes it for the whole answer.
 */
export async function print<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  layout: Layout<Item> & { readonly closes?: boolean },
  stream: Writable = process.stdout,
): Promise<number> {
  let text = '';
  let total = 0;
  let idle: NodeJS.Immediate | undefined;
  const take = (): string => {
    clearImmediate(idle);
    idle = undefined;
    const taken = text;
    text = '';
    return taken;
  };
  try {
    for await (const item of items) {
      total++;
      text += layout.item(item);
      if (text.length >= CHUNK_SIZE || stream.writableNeedDrain) await write(take(), stream);
      else idle ??= setImmediate(() => stream.write(take()));
    }
    text += layout.end();
  } catch (error) {
    if (!layout.closes && total > 0) text += layout.end();
    throw error;
  } finally {
    await write(take(), stream);
  }
  return total;
}

/** The same layout, for items of another kind. */
export function mapped<From, To>(layout: Layout<To>, convert: (item: From) => To): Layout<From> {
  return { ...layout, item: (item) => layout.item(convert(item)) };
}

/** A layout that holds nothing back. */
export function each<Item>(item: (item: Item) => string): Layout<Item> {
  return { item, end: () => '' };
}
