// Names bound, looked up, searched and watched, with no server.
import { filter, InitialContext, Reference, registry } from '@nomen/naming';
import { fileProvider } from '@nomen/provider-file';
import { memoryProvider } from '@nomen/provider-memory';

registry.use(memoryProvider, fileProvider);

const staff: string = `${new URL('../data/staff.ldif', import.meta.url)}?base=dc=example,dc=test`;
await using ctx: InitialContext = new InitialContext({ url: 'memory:', trusted: { [staff]: {} } });

console.log('Bind a name, and look it up');
await ctx.createSubcontext('jdbc');
await ctx.bind('jdbc/orders', { host: 'db1', port: 5432 });
console.log('  jdbc/orders =', await ctx.lookup('jdbc/orders'));

console.log('Mount an LDIF export, and search it');
await ctx.bind('staff', Reference.toUrl(staff));
const city: string = 'Zürich';
for await (const person of ctx.search('staff', filter`(l=${city})`, { sort: 'sn' })) {
  console.log(`  ${person.getName()}: ${person.getAttributes().first('mail')}`);
}

console.log('Check a password');
await ctx.authenticate('staff/uid=ada,ou=People', 'analytical');
console.log('  ada is logged in');

console.log('Hear of a change');
const events = await ctx.watch('jdbc');
await ctx.rebind('jdbc/orders', { host: 'db2', port: 5432 });
const changed = (await events.first())?.getNewBinding();
console.log(`  ${changed?.getName()} is now`, changed?.getObject());
