// One name crosses from memory into a file, and a link gives the far entry a short name.
import { InitialContext, LinkRef, Reference, registry } from '@nomen/naming';
import { fileProvider } from '@nomen/provider-file';
import { memoryProvider } from '@nomen/provider-memory';

registry.use(memoryProvider, fileProvider);

const staff: string = `${new URL('../data/staff.ldif', import.meta.url)}?base=dc=example,dc=test`;
await using ctx: InitialContext = new InitialContext({ url: 'memory:', trusted: { [staff]: {} } });

await ctx.bind('company/staff', Reference.toUrl(staff), undefined, { recursive: true });
console.log((await ctx.getAttributes('company/staff/uid=bo,ou=People')).first('mail'));

await ctx.bind('on-call', new LinkRef('company/staff/uid=zoe,ou=People'));
console.log((await ctx.getAttributes('on-call')).first('mail'));

// Stored data cannot make the program open a URL that it did not name.
await ctx.bind('elsewhere', Reference.toUrl(new URL('../data/other.ldif', import.meta.url)));
await ctx.lookup('elsewhere').catch((error: Error): void => console.log(error.name));
