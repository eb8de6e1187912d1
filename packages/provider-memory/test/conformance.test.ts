import { InitialContext, Registry } from '@nomen/naming';
import { memoryProvider } from '@nomen/provider-memory';
import { testProvider } from '@nomen/provider-tests';

const registry = new Registry();
registry.use(memoryProvider);

testProvider('memory with paths', () => new InitialContext({ url: 'memory:', registry }));

testProvider('memory with DNs', async () => {
  const ctx = new InitialContext({ url: 'memory:?syntax=dn&base=dc=example,dc=test', registry });
  await ctx.createSubcontext('', { objectClass: 'domain' });
  return ctx;
});
