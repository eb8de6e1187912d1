import type { Attributes } from '@nomen/names';
import { DirStateFactory, type Driver, decodeValue, encodeValue, type Registry } from '@nomen/spi';

/** The names of the factories that turn objects into the text that files hold, and back. */
export const STORAGE: NonNullable<Driver['storage']> = {
  stateFactory: 'nomen.file.encode',
  objectFactory: 'nomen.file.decode',
};

export function registerStorage(registry: Registry): void {
  registry.registerStateFactory(STORAGE.stateFactory, {
    getStateToBind: (
      object: unknown,
      _name: unknown,
      _context: unknown,
      _environment: unknown,
      attributes?: Attributes,
    ): unknown => new DirStateFactory.Result(encodeValue(object), attributes),
  });
  registry.registerObjectFactory(STORAGE.objectFactory, {
    getObjectInstance: (stored: unknown): unknown =>
      typeof stored === 'string' ? decodeValue(stored) : undefined,
  });
}
