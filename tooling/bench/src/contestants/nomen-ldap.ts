import { InitialContext, registry } from '@nomen/naming';
import { ldapProvider } from '@nomen/provider-ldap';
import { dnOf, loginOf, PEOPLE } from '../data.js';
import { each, type Job, scattered, type Work } from '../harness/job.js';

registry.use(ldapProvider);

function open({ at, principal, credentials }: Job): InitialContext {
  return new InitialContext({ url: at, principal, credentials });
}

export function search(job: Job): Work {
  const ctx = open(job);
  return async (tally) => {
    for await (const result of ctx.search(PEOPLE, '(objectClass=inetOrgPerson)')) {
      const attributes = result.getAttributes();
      tally.add(attributes.first('cn'));
      tally.add(attributes.first('mail'));
    }
  };
}

export function read(job: Job): Work {
  const ctx = open(job);
  const dns = scattered(job, dnOf);
  return (tally) =>
    each(dns, job.inFlight, async (dn) => {
      const attributes = await ctx.getAttributes(dn);
      tally.add(attributes.first('cn'));
      tally.add(attributes.first('mail'));
    });
}

export function login(job: Job): Work {
  const ctx = open(job);
  const logins = scattered(job, loginOf);
  return (tally) =>
    each(logins, 1, async ({ dn, password }) => {
      await ctx.authenticate(dn, password);
      tally.count();
    });
}
