import { once } from 'node:events';
import { connect, createServer, type Server, type Socket } from 'node:net';
import {
  type Direction,
  type Fault,
  type FaultKind,
  faultSchedule,
  type RandomFaults,
} from './fault-schedule.js';
import { freePort, LOOPBACK } from './ports.js';
import { Link, reset } from './proxy-link.js';

/** A port on 127.0.0.1, or a server. */
export type ProxyTarget = number | { readonly host: string; readonly port: number };

/** How a proxy starts out. */
export interface ProxyOptions {
  faults?: RandomFaults;
  /** Keep what clients send, for {@link FaultProxy.sent}. */
  record?: boolean;
}

/** A TCP proxy that breaks connections on demand or at seeded points. */
export class FaultProxy implements AsyncDisposable {
  readonly port: number;
  /** `ldap://127.0.0.1:port`, with no base. */
  readonly url: string;
  /** Connections so far, refused ones included. */
  accepted: number = 0;
  /** The most that were open at once. */
  peak: number = 0;
  /** How many of the faults from `failAfter` and `setFaults` have struck. */
  faults: number = 0;
  readonly #listener: Server;
  readonly #links = new Set<Link>();
  readonly #recorded: Buffer[] | undefined;
  #draw: (() => Fault) | undefined;
  #next: Fault | undefined;
  #held = false;
  #refusing = false;

  constructor(listener: Server, port: number, target: ProxyTarget, options: ProxyOptions) {
    this.port = port;
    this.url = `ldap://${LOOPBACK}:${port}`;
    this.#recorded = options.record ? [] : undefined;
    this.#listener = listener.on('connection', (client: Socket) => this.#accept(client, target));
    this.setFaults(options.faults);
  }

  /** Connections open now. */
  get open(): number {
    return this.#links.size;
  }

  /** Resets every open connection. */
  reset(): void {
    for (const link of this.#links) link.break('reset');
  }

  /** Closes every open connection in good order. */
  cut(): void {
    for (const link of this.#links) link.break('cut');
  }

  /** Silences every open connection for good, as a firewall that forgets them does. New ones work. */
  stall(): void {
    for (const link of this.#links) link.break('stall');
  }

  /** Makes all traffic wait, that of new connections too, until {@link release}. */
  hold(): void {
    this.#hold(true);
  }

  release(): void {
    this.#hold(false);
  }

  /** Resets each new connection at once. Open ones go on. */
  refuse(on: boolean = true): void {
    this.#refusing = on;
  }

  /** Lets that many more bytes through, then breaks the connection that carries the next one. */
  failAfter(bytes: number, kind: FaultKind, direction: Direction = 'response'): void {
    this.#next = { kind, direction, remaining: bytes };
  }

  /** Starts or ends random faults, on open connections too. */
  setFaults(faults: RandomFaults | undefined): void {
    this.#draw = faults && faultSchedule(faults);
    for (const link of this.#links) link.fault = this.#draw?.();
  }

  /** All that clients have sent. */
  sent(): Buffer {
    if (!this.#recorded) throw new Error('This proxy keeps nothing. Start it with { record: true }.');
    return Buffer.concat(this.#recorded);
  }

  async stop(): Promise<void> {
    for (const link of this.#links) link.destroy();
    await new Promise((resolve) => this.#listener.close(resolve));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.stop();
  }

  #hold(held: boolean): void {
    this.#held = held;
    for (const link of this.#links) link.hold(held);
  }

  #accept(client: Socket, target: ProxyTarget): void {
    this.accepted++;
    if (this.#refusing) {
      reset(client.on('error', () => {}));
      return;
    }
    const { host, port } = typeof target === 'number' ? { host: LOOPBACK, port: target } : target;
    const link = new Link(client, connect({ host, port, noDelay: true }), {
      nextFault: () => this.#next,
      struck: (fault) => {
        this.faults++;
        if (fault === this.#next) this.#next = undefined;
      },
      saw: (direction, chunk) => direction === 'request' && this.#recorded?.push(chunk),
    });
    link.fault = this.#draw?.();
    link.hold(this.#held);
    this.#links.add(link);
    this.peak = Math.max(this.peak, this.open);
    client.once('close', () => this.#links.delete(link));
  }
}

/** Starts a proxy to the target on a free loopback port. */
export async function startProxy(target: ProxyTarget, options: ProxyOptions = {}): Promise<FaultProxy> {
  const port = await freePort();
  const listener = createServer({ noDelay: true }).listen(port, LOOPBACK);
  await once(listener, 'listening');
  return new FaultProxy(listener, port, target, options);
}
