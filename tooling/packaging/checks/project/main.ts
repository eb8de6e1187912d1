// A user's program: makes one change on a server and in a store, and hears of it from the server.
import { filter, InitialContext, type NamingEvent, registry } from '@nomen/naming';
import { fileProvider } from '@nomen/provider-file';
import ldapProvider from '@nomen/provider-ldap';

registry.use(fileProvider, ldapProvider);

const [storeUrl, url, principal, credentials]: string[] = process.argv.slice(2);
await using store: InitialContext = new InitialContext({ url: storeUrl, file: { changeLogSize: 1 << 20 } });
await using server: InitialContext = new InitialContext({
  url,
  principal,
  credentials,
  ldap: { pageSize: 2 },
});

const user = await server.search('', filter`(uid=${'bo'})`).first();
if (!user) throw new Error('Unknown user');
const events = await server.watch('');
const change = [{ op: 'replace', id: 'description', values: 'Installed' }] as const;
await server.modifyAttributes(user.getName(), change);
await store.modifyAttributes(user.getNameInNamespace(), change);

const event: NamingEvent | undefined = await events.first();
console.log(event?.getNewBinding()?.getAttributes().first('description'));
