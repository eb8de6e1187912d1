import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, LOOPBACK } from './ports.js';
import { Daemon } from './processes.js';
import { remove, scratchDirectory } from './scratch.js';
import { obtain } from './software.js';

/** What a DNS server knows. */
export interface DnsmasqOptions {
  /** Lines of dnsmasq.conf, such as `host-record=a.example.test,127.0.0.1`. */
  records?: readonly string[];
}

/** A DNS server on loopback. */
export interface Dnsmasq extends AsyncDisposable {
  readonly port: number;
  /** `127.0.0.1:port`, as `Resolver.setServers` takes it. */
  readonly address: string;
  /** `dns://127.0.0.1:port`, with no domain. */
  readonly url: string;
  /** What it has logged so far, each query included. */
  log(): string;
  stop(): Promise<void>;
}

/** Starts dnsmasq with no upstream server: a name that is not in `records` does not exist. */
export async function startDnsmasq({ records = [] }: DnsmasqOptions = {}): Promise<Dnsmasq> {
  const software = await obtain('dnsmasq');
  const directory = scratchDirectory();
  const port = await freePort();
  const config = join(directory, 'dnsmasq.conf');
  const listener = [`port=${port}`, `listen-address=${LOOPBACK}`, 'bind-interfaces'];
  const isolation = ['no-resolv', 'no-hosts', 'no-poll', 'local=/#/'];
  writeFileSync(
    config,
    [...listener, ...isolation, 'log-queries', 'log-facility=-', ...records, ''].join('\n'),
  );

  const args = ['--no-daemon', `--conf-file=${config}`];
  const daemon = new Daemon(software.tool('dnsmasq'), args, join(directory, 'dnsmasq.log'));
  await daemon.start(() => daemon.log().includes('started, version'));
  const stop = async (): Promise<void> => {
    await daemon.kill();
    remove(directory);
  };
  const address = `${LOOPBACK}:${port}`;
  return {
    port,
    address,
    url: `dns://${address}`,
    log: () => daemon.log(),
    stop,
    [Symbol.asyncDispose]: stop,
  };
}
