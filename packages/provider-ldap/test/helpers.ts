import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { Registry } from '@nomen/naming';
import { LdapContext, ldapProvider } from '@nomen/provider-ldap';
import { COMPANY_SUFFIX } from '@nomen/test-servers';
import { onTestFinished } from 'vitest';

export const SUFFIX = COMPANY_SUFFIX;
export const ADA = 'cn=Sample\\, Ada,ou=People';
export const ADA_DN = `${ADA},${SUFFIX}`;
export const EVERYTHING = '(objectClass=*)';

export function newRegistry() {
  const registry = new Registry();
  registry.use(ldapProvider);
  return registry;
}

/** A context that is closed when the test ends. */
export function open(environment, more = {}) {
  const ctx = new LdapContext({ registry: newRegistry(), ...environment, ...more });
  onTestFinished(() => ctx.close());
  return ctx;
}

/** Stops a server or a proxy when the test ends. */
export async function started(starting) {
  const server = await starting;
  onTestFinished(() => server.stop());
  return server;
}

/** The administrator's environment, by way of a proxy. */
export function through(proxy, server) {
  return { ...server.environment, url: `${proxy.url}/${server.suffix}` };
}

/** The exception that a promise rejects with. */
export function failure(promise) {
  return promise.then(
    () => Promise.reject(new Error('Expected a rejection')),
    (error) => error,
  );
}

/** Listens on a diagnostics channel during the test. */
export function onPublished(name, listener) {
  subscribe(`nomen:ldap:${name}`, listener);
  onTestFinished(() => unsubscribe(`nomen:ldap:${name}`, listener));
}

/** What is published on a diagnostics channel during the test. */
export function published(name) {
  const messages = [];
  onPublished(name, (message) => messages.push(message));
  return messages;
}

export function person(name, more = {}) {
  return { objectClass: 'inetOrgPerson', cn: name, sn: name, ...more };
}

/** A directory with `count` people, `uid=u0` and so on, below `ou=People`. Each password is `pw` and the number. */
export function crowd(count, extra = '') {
  const people = Array.from(
    { length: count },
    (_, n) =>
      `dn: uid=u${n},ou=People,${SUFFIX}\nobjectClass: inetOrgPerson\nuid: u${n}\ncn: User ${n}\nsn: S${(n * 7919) % count}\nuserPassword: pw${n}\n${extra}`,
  );
  const top = `dn: ${SUFFIX}\nobjectClass: domain\ndc: example\n\ndn: ou=People,${SUFFIX}\nobjectClass: organizationalUnit\nou: People\n`;
  return [top, ...people].join('\n');
}

export async function namesOf(results) {
  return (await results.toArray()).map((result) => result.getName());
}
