import { type EventEmitter, once } from 'node:events';
import { promisify } from 'node:util';
import { PEOPLE } from '../data.js';
import type { Job, Work } from '../harness/job.js';
import { peer } from '../harness/peers.js';

interface Entry {
  attributes: { type: string; values: string[] }[];
}

interface Client {
  bind(dn: string, password: string, done: (error: Error | null) => void): void;
  search(base: string, options: object, started: (error: Error | null, results: EventEmitter) => void): void;
}

const ldapjs = peer<{ createClient(options: { url: string }): Client }>('ldapjs');

export async function search({ at, principal, credentials }: Job): Promise<Work> {
  const client = ldapjs.createClient({ url: at });
  await promisify(client.bind).call(client, principal, credentials);
  return async (tally) => {
    const options = { scope: 'sub', filter: '(objectClass=inetOrgPerson)', timeLimit: 600 };
    const results = await promisify(client.search).call(client, PEOPLE, options);
    // `entry.pojo` would copy every attribute.
    results.on('searchEntry', ({ attributes }: Entry) => {
      for (const attribute of attributes) {
        if (attribute.type === 'cn' || attribute.type === 'mail') tally.add(attribute.values[0]);
      }
    });
    await once(results, 'end');
  };
}
