import { readFileSync } from 'node:fs';
import { LdapName } from '@nomen/naming';
import { flat, type Job, type Work } from '../harness/job.js';
import { peer } from '../harness/peers.js';

interface LdapjsDn {
  DN: { fromString(text: string): { rdnAt(index: number): { getValue(type: string): unknown } } };
}

function dnsOf({ at }: Job): string[] {
  return flat(readFileSync(at, 'utf8').split('\n'));
}

export function nomen(job: Job): Work {
  const dns = dnsOf(job);
  return (tally) => {
    for (const dn of dns) {
      const name = new LdapName(dn);
      tally.add(name.getRdn(name.size() - 1).getValue());
    }
  };
}

export function ldapjs(job: Job): Work {
  const { DN } = peer<LdapjsDn>('@ldapjs/dn');
  const dns = dnsOf(job);
  return (tally) => {
    for (const dn of dns) tally.add(DN.fromString(dn).rdnAt(0).getValue('uid'));
  };
}
