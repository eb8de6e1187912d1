import { ConfigurationException, InvalidNameException } from '@nomen/exceptions';
import { CompositeName } from '@nomen/names';
import { type Location, type OpenRequest, type Provider, parseLocation, type Registry } from '@nomen/spi';
import { labelsOf } from './domain.js';
import { DnsDriver } from './driver.js';

/** The domain becomes the base, a label a component, so that trusting a domain trusts those below it. */
function parse(url: string): Location {
  const { host, port = 53, path, syntax, base: givenBase } = parseLocation(url);
  if (syntax === 'dn' || givenBase !== '') {
    throw new ConfigurationException('A dns: URL takes no base or syntax. Write it as dns://server/domain.');
  }
  try {
    const base: CompositeName = new CompositeName();
    for (const label of labelsOf(path)) base.add(label);
    return { url, host, port, path: [], syntax: 'path', base: base.toString() };
  } catch (cause) {
    if (!(cause instanceof InvalidNameException)) throw cause;
    throw new ConfigurationException(`The domain in a dns: URL is not valid: ${cause.message}`, { cause });
  }
}

/** Serves `dns://server/domain`, read-only, with records as attributes. With no server, it asks the system's. */
export const dnsProvider: Provider = {
  name: 'dns',
  register(registry: Registry): void {
    registry.registerScheme('dns', {
      replicas: true,
      parse,
      open: ({ locations }: OpenRequest): DnsDriver => new DnsDriver(locations),
    });
  },
};
