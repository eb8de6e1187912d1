import type { SrvRecord } from 'node:dns';
import dns from 'node:dns/promises';
import type { LookupFunction } from 'node:net';
import { CommunicationException } from '@nomen/exceptions';
import { type Server, serverAt } from './server.js';

/** A URL with no host: its servers are in the SRV records of the domain that its base spells. */
export interface Domain {
  readonly domain: string;
  readonly ldaps: boolean;
}

const LDAPS_PORT = 636;

function resolverFor(dnsServers: readonly string[]): dns.Resolver {
  const resolver = new dns.Resolver({ timeout: 2000, tries: 2 });
  resolver.setServers(dnsServers);
  return resolver;
}

/** Finds a domain's servers, in the order in which to try them (RFC 2782). */
export async function discover(
  { domain, ldaps }: Domain,
  dnsServers: readonly string[] | undefined,
  signal: AbortSignal,
): Promise<Server[]> {
  const resolver = resolverFor(dnsServers ?? dns.getServers());
  const cancel = (): void => resolver.cancel();
  signal.addEventListener('abort', cancel);
  const name = `_ldap._tcp.${domain}`;
  try {
    // Few domains publish _ldaps, and Active Directory does not: its LDAP hosts take TLS on the usual port.
    let records = ldaps ? await resolver.resolveSrv(`_ldaps._tcp.${domain}`).catch(() => []) : [];
    signal.throwIfAborted();
    if (records.length === 0) {
      records = await resolver.resolveSrv(name);
      if (ldaps) records = records.map((record) => ({ ...record, port: LDAPS_PORT }));
    }
    const offered = records.filter((record) => record.name !== '' && record.name !== '.');
    if (offered.length === 0) throw new Error('the domain offers no such service');
    return byPriorityAndWeight(offered).map((record) => serverAt(ldaps, record.name, record.port, domain));
  } catch (cause) {
    const why = cause instanceof Error ? cause.message : cause;
    const explanation = `Found no server in the SRV records of ${name} (${why}). Put a host in the URL`;
    throw new CommunicationException(explanation, { cause });
  } finally {
    signal.removeEventListener('abort', cancel);
  }
}

/** Sorting by an exponential draw over the weight picks each next record in proportion to its weight. */
function byPriorityAndWeight(records: readonly SrvRecord[]): SrvRecord[] {
  return records
    .map((record) => ({ record, draw: -Math.log(1 - Math.random()) / (record.weight || 0.001) }))
    .sort((a, b) => a.record.priority - b.record.priority || a.draw - b.draw)
    .map(({ record }) => record);
}

/** Finds a discovered host's address through the DNS servers that named it. */
export function lookupThrough(dnsServers: readonly string[], signal: AbortSignal): LookupFunction {
  return (host, options, callback) => {
    const resolver = resolverFor(dnsServers);
    signal.addEventListener('abort', () => resolver.cancel(), { once: true });
    resolver
      .resolve4(host)
      .catch((error: unknown) => (signal.aborted ? Promise.reject(error) : resolver.resolve6(host)))
      .then(
        (found) => {
          const family = found[0]?.includes(':') ? 6 : 4;
          callback(
            null,
            options.all ? found.map((address) => ({ address, family })) : (found[0] ?? ''),
            family,
          );
        },
        (error: NodeJS.ErrnoException) => callback(error, ''),
      );
  };
}
