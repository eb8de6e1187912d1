// A whole provider: `map:` keeps entries in a flat table, as a key-value store would.
import {
  ContextNotEmptyException,
  type Name,
  NameAlreadyBoundException,
  NameNotFoundException,
  NotContextException,
} from '@nomen/naming';
import { ChangeFeed, type Driver, type Entry, type NewEntry, type Provider, type Registry } from '@nomen/spi';

function openMap(): Driver {
  const table = new Map<string, { name: Name; object: unknown }>();
  const feed = new ChangeFeed();

  const read = (name: Name): Entry | undefined => (name.isEmpty() ? { name } : table.get(name.toString()));
  const children = (parent: Name): Entry[] =>
    [...table.values()].filter(({ name }) => name.size() === parent.size() + 1 && name.startsWith(parent));

  return {
    storesAttributes: false,
    read,
    list: (name: Name): Entry[][] => [children(name)],

    create({ name, object }: NewEntry): void {
      if (read(name)) throw new NameAlreadyBoundException(`${name} is already bound. Unbind it first.`);
      const parent = read(name.getPrefix(name.size() - 1));
      if (!parent) throw new NameNotFoundException();
      if (parent.object !== undefined) throw new NotContextException();
      table.set(name.toString(), { name, object });
      feed.publish(undefined, { name, object });
    },

    remove(name: Name): void {
      const entry = read(name);
      if (!entry) throw new NameNotFoundException();
      if (children(name).length > 0)
        throw new ContextNotEmptyException(`${name} has children. Remove them first.`);
      table.delete(name.toString());
      feed.publish(entry, undefined);
    },

    watch: feed.watch.bind(feed),
  };
}

export const mapProvider: Provider = {
  name: 'map',
  register(registry: Registry): void {
    registry.registerScheme('map', { open: openMap });
  },
};
