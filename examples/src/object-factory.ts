// An object factory builds a service from stored settings.
import { InitialContext, Reference, registry, StringRefAddr } from '@nomen/naming';
import { memoryProvider } from '@nomen/provider-memory';

class Mailer {
  readonly host: string;

  constructor(host: string) {
    this.host = host;
  }

  send(to: string): string {
    return `mail to ${to} goes by way of ${this.host}`;
  }
}

registry.use(memoryProvider);
registry.registerObjectFactory('mailer', {
  getObjectInstance(stored: unknown): Mailer | undefined {
    const host = stored instanceof Reference ? stored.get('host')?.getContent() : undefined;
    return typeof host === 'string' ? new Mailer(host) : undefined;
  },
});

await using ctx: InitialContext = new InitialContext({ url: 'memory:' });

// Whoever deploys the program stores the settings, and names the factory.
await ctx.bind('mail', new Reference('Mailer', new StringRefAddr('host', 'smtp.example.test'), 'mailer'));

// The program asks only for the service.
const mailer: Mailer = await ctx.lookup('mail');
console.log(mailer.send('ada'));
