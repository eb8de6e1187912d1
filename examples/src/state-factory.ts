// A state factory stores an object as attributes, which can be searched. An object factory builds it again.
import { type Attributes, DirStateFactory, InitialContext, registry } from '@nomen/naming';
import { memoryProvider } from '@nomen/provider-memory';

class Printer {
  readonly room: string;

  constructor(room: string) {
    this.room = room;
  }
}

registry.use(memoryProvider);
registry.registerStateFactory('printers', {
  getStateToBind(object: unknown): DirStateFactory.Result | undefined {
    if (!(object instanceof Printer)) return undefined;
    return new DirStateFactory.Result(undefined, { objectClass: 'device', l: object.room });
  },
});
registry.registerObjectFactory('printers', {
  getObjectInstance(
    _stored: unknown,
    _name: unknown,
    _nameCtx: unknown,
    _environment: unknown,
    attributes?: Attributes,
  ): Printer | undefined {
    return attributes?.get('objectClass')?.contains('device')
      ? new Printer(String(attributes.first('l')))
      : undefined;
  },
});

await using ctx: InitialContext = new InitialContext({
  url: 'memory:?syntax=dn',
  stateFactories: ['printers'],
  objectFactories: ['printers'],
});

await ctx.bind('cn=laser', new Printer('Library'));
console.log(await ctx.getAttributes('cn=laser'));
console.log((await ctx.search('', '(l=library)', { returnObjects: true }).first())?.getObject());
