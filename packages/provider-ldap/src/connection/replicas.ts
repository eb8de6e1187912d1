import type { Settings } from '../options.js';
import { type Domain, discover } from './discovery.js';
import type { Server } from './server.js';

/** How long a server that failed stays at the back of the line. */
const PENALTY = 30_000;

/** The servers of one service, and which to try first. */
export class Replicas {
  readonly #targets: readonly (Server | Domain)[];
  readonly #settings: Settings;
  readonly #failedAt: Map<string, number> = new Map();
  /** The last that each domain's SRV records said, for when DNS is down too. */
  readonly #discovered: Map<Domain, Server[]> = new Map();
  /** The server of the newest connection, and how many are open to it. */
  #current: { readonly url: string; open: number } | undefined;

  constructor(targets: readonly (Server | Domain)[], settings: Settings) {
    this.#targets = targets;
    this.#settings = settings;
  }

  /**
   * The servers in the order given, with those that failed lately at the end. The one in use comes first,
   * so that a context reads its own writes whichever of its connections it uses.
   */
  async list(signal: AbortSignal): Promise<Server[]> {
    const servers: Server[] = [];
    let failure: unknown;
    for (const target of this.#targets) {
      if ('host' in target) {
        servers.push(target);
        continue;
      }
      try {
        this.#discovered.set(target, await discover(target, this.#settings.dnsServers, signal));
      } catch (error) {
        failure = error;
      }
      servers.push(...(this.#discovered.get(target) ?? []));
    }
    if (servers.length === 0) throw failure;
    const now = performance.now();
    for (const [url, time] of this.#failedAt) if (now - time > PENALTY) this.#failedAt.delete(url);
    const inUse = this.#current?.open ? this.#current.url : undefined;
    const rank = ({ url }: Server): number => this.#failedAt.get(url) ?? (url === inUse ? -2 : -1);
    return servers.sort((a, b) => rank(a) - rank(b));
  }

  failed({ url }: Server): void {
    this.#failedAt.set(url, performance.now());
  }

  /** Notes a new connection, and gives the function to call when it ends. */
  connected({ url }: Server): () => void {
    this.#failedAt.delete(url);
    const current = this.#current?.url === url ? this.#current : { url, open: 0 };
    this.#current = current;
    current.open++;
    return () => current.open--;
  }
}
