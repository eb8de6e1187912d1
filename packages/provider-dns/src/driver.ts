import { lookup, Resolver } from 'node:dns/promises';
import { isIPv6 } from 'node:net';
import {
  CommunicationException,
  type NamingException,
  OperationNotSupportedException,
  ServiceUnavailableException,
  TimeLimitExceededException,
} from '@nomen/exceptions';
import { Attributes, type Name } from '@nomen/names';
import type { Call, Driver, Entry, Location, Wanted } from '@nomen/spi';
import { labelsOf } from './domain.js';
import { codeOf, QUERIES, RECORD_TYPES, type RecordType } from './records.js';

type Failure = readonly [
  exception: new (message: string, options: ErrorOptions) => NamingException,
  why: string,
];

const FAILURES: Readonly<Record<string, Failure>> = {
  ECONNREFUSED: [CommunicationException, 'nothing listens there. Check the host and port in the URL'],
  EREFUSED: [
    OperationNotSupportedException,
    'the server refused. Ask one that holds this zone, or that recurses',
  ],
  ESERVFAIL: [ServiceUnavailableException, 'the server failed. Try again, or ask another'],
  ETIMEOUT: [TimeLimitExceededException, 'no answer came. Check the host and port in the URL'],
};

async function addressOf({ host, port }: Location): Promise<string> {
  const { address } = await lookup(host.replace(/^\[|\]$/g, '')).catch((cause: unknown): never => {
    throw new CommunicationException(`The DNS server ${host} has no address. Check the URL.`, { cause });
  });
  return isIPv6(address) ? `[${address}]:${port}` : `${address}:${port}`;
}

/** Each domain name is a context, and its records are attributes. */
export class DnsDriver implements Driver {
  readonly #locations: readonly Location[];
  #servers: string[] = [];

  constructor(locations: readonly Location[]) {
    this.#locations = locations;
  }

  async ready(): Promise<void> {
    this.#servers = await Promise.all(this.#locations.filter(({ host }) => host !== '').map(addressOf));
  }

  async read(name: Name, wanted: Wanted, call: Call): Promise<Entry | undefined> {
    const domain: string = labelsOf(name.getAll()).reverse().join('.') || '.';
    // A resolver can only cancel all its queries, so each call has its own.
    const resolver: Resolver = new Resolver({ timeout: 1000, tries: 5 });
    if (this.#servers.length > 0) resolver.setServers(this.#servers);
    call.onAbort((): void => resolver.cancel());

    const attributes: Attributes = new Attributes();
    const exists = async (type: RecordType, keep: boolean = true): Promise<boolean> => {
      try {
        const values = await QUERIES[type](resolver, domain);
        if (keep && values.length > 0) attributes.put(type, values);
        return true;
      } catch (cause) {
        const code: string = codeOf(cause);
        if (code === 'ENODATA' || code === 'ENOTFOUND') return code === 'ENODATA';
        const [Exception, why] = FAILURES[code] ?? [CommunicationException, code];
        const servers: string = resolver.getServers().join(', ');
        throw new Exception(`Cannot get the ${type} records of ${domain} from ${servers}: ${why}.`, {
          cause,
        });
      }
    };
    const ids: string[] = (wanted.attributes ?? ['*']).map((id: string): string => id.toUpperCase());
    const types: RecordType[] = RECORD_TYPES.filter((type) => ids.includes(type) || ids.includes('*'));
    const answers: boolean[] = await Promise.all(types.map((type: RecordType) => exists(type))).finally(
      (): void => resolver.cancel(),
    );
    // Every other query follows an alias, and so says whether its target exists (RFC 6604 section 3).
    const found: boolean = answers.includes(true) || name.isEmpty() || (await exists('CNAME', false));
    return found ? { name, attributes } : undefined;
  }

  list(): never {
    throw new OperationNotSupportedException(
      "DNS cannot list the names in a domain. Use getAttributes, or search with { scope: 'object' }.",
    );
  }
}
