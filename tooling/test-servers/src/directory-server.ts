import { existsSync, readFileSync } from 'node:fs';
import type { Authority, Certificate } from './authority.js';
import { accepts } from './ports.js';
import { type Daemon, run } from './processes.js';
import { remove } from './scratch.js';
import type { Installation } from './software.js';

/** The administrator's password on every server. */
export const PASSWORD = 'Passw0rd.test';

/** How to reach a server over TLS. StartTLS on the plain port uses the same certificate. */
export interface ServerTls {
  /** `ldaps://host:port`, with no base. */
  readonly url: string;
  readonly port: number;
  /** The certificate to trust, as PEM text. */
  readonly ca: string;
  readonly caFile: string;
  /** A client certificate for that DN, from the authority that the server trusts. */
  issueClient(subject: string): Promise<Certificate>;
}

export interface ServerPlan {
  readonly software: Installation;
  readonly daemon: Daemon;
  readonly directory: string;
  /** The server writes its process id here. */
  readonly pidFile: string;
  readonly host: string;
  readonly port: number;
  readonly suffix: string;
  readonly principal: string;
  readonly tls?: { readonly port: number; readonly authority: Authority; readonly forAdmin?: boolean };
}

/** An LDAP server on loopback, with a scratch folder of its own. */
export class DirectoryServer implements AsyncDisposable {
  readonly host: string;
  readonly port: number;
  /** `ldap://host:port`, with no base. */
  readonly url: string;
  /** The URL of the suffix. */
  readonly baseUrl: string;
  readonly suffix: string;
  /** The administrator. */
  readonly principal: string;
  readonly credentials: string = PASSWORD;
  /** Opens the suffix as the administrator, without TLS. */
  readonly environment: { url: string; principal: string; credentials: string };
  readonly directory: string;
  readonly #plan: ServerPlan;

  constructor(plan: ServerPlan) {
    this.#plan = plan;
    this.host = plan.host;
    this.port = plan.port;
    this.url = `ldap://${plan.host}:${plan.port}`;
    this.baseUrl = `${this.url}/${encodeURI(plan.suffix)}`;
    this.suffix = plan.suffix;
    this.principal = plan.principal;
    this.environment = { url: this.baseUrl, principal: this.principal, credentials: this.credentials };
    this.directory = plan.directory;
  }

  get tls(): ServerTls {
    if (!this.#plan.tls) throw new Error('This server has no TLS. Start it with { tls: true }.');
    const { port, authority } = this.#plan.tls;
    const { ca, caFile, issue } = authority;
    return { url: `ldaps://${this.host}:${port}`, port, ca, caFile, issueClient: issue };
  }

  /** Undefined while it is down. */
  get pid(): number | undefined {
    return this.#plan.daemon.pid;
  }

  /** Starts it, or starts it again on the same ports with the same data. Resolves once it answers. */
  start(): Promise<void> {
    const { daemon, pidFile, host, port, tls } = this.#plan;
    return daemon.start(
      async () =>
        existsSync(pidFile) &&
        Number.parseInt(readFileSync(pidFile, 'utf8'), 10) === daemon.pid &&
        (await accepts(host, port)) &&
        (!tls || (await accepts(host, tls.port))),
    );
  }

  /** Ends the process and keeps the data. The default is a crash; SIGTERM is an orderly shutdown. */
  kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    return this.#plan.daemon.kill(signal);
  }

  async restart(): Promise<void> {
    await this.kill();
    await this.start();
  }

  /** Freezes it: connections stay open and new ones are accepted, but nothing is answered. */
  pause(): void {
    this.#plan.daemon.signal('SIGSTOP');
  }

  resume(): void {
    this.#plan.daemon.signal('SIGCONT');
  }

  /** Applies LDIF with `ldapmodify`, as the administrator. A record with no changetype is added. */
  async modify(ldif: string | Uint8Array, ...args: string[]): Promise<void> {
    await this.#client('ldapmodify', ['-a', ...args], ldif);
  }

  /** Runs `ldapsearch` as the administrator, from the suffix unless `-b` is given. Resolves to unfolded LDIF. */
  search(...args: string[]): Promise<string> {
    const base = args.includes('-b') ? [] : ['-b', this.suffix];
    return this.#client('ldapsearch', ['-LLL', '-o', 'ldif-wrap=no', ...base, ...args]);
  }

  /** What the server has logged so far. */
  log(): string {
    return this.#plan.daemon.log();
  }

  /** Ends it and deletes its data. */
  async stop(): Promise<void> {
    await this.kill();
    remove(this.directory);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  #client(name: string, args: readonly string[], input?: string | Uint8Array): Promise<string> {
    const { software, tls } = this.#plan;
    const url = tls?.forAdmin ? this.tls.url : this.url;
    return run(software.tool(name), ['-x', '-H', url, '-D', this.principal, '-w', PASSWORD, ...args], {
      input,
      env: { LDAPTLS_CACERT: tls?.authority.caFile },
    });
  }
}
