import type { Socket } from 'node:net';
import type { Direction, Fault, FaultKind } from './fault-schedule.js';

/** What a link asks of its proxy, and tells it. */
export interface LinkOwner {
  /** The fault that awaits whichever connection carries the next bytes. */
  nextFault(): Fault | undefined;
  struck(fault: Fault): void;
  saw(direction: Direction, chunk: Buffer): void;
}

/** One client's connection through the proxy. */
export class Link {
  /** The fault that awaits this connection. */
  fault: Fault | undefined;
  readonly #client: Socket;
  readonly #server: Socket;
  readonly #owner: LinkOwner;
  #broken = false;
  #held = false;

  constructor(client: Socket, server: Socket, owner: LinkOwner) {
    this.#client = client;
    this.#server = server;
    this.#owner = owner;
    this.#relay(client, server, 'request');
    this.#relay(server, client, 'response');
    client.once('close', () => server.destroySoon());
  }

  hold(held: boolean): void {
    this.#held = held;
    for (const socket of [this.#client, this.#server]) held ? socket.pause() : socket.resume();
  }

  break(kind: FaultKind): void {
    this.#broken = true;
    // The client is still read, and what it sends is dropped, so that its closing is seen.
    this.hold(false);
    if (kind === 'stall') return;
    this.#server.destroySoon();
    if (kind === 'cut') this.#client.destroySoon();
    else reset(this.#client);
  }

  destroy(): void {
    this.#client.destroy();
    this.#server.destroy();
  }

  #relay(from: Socket, to: Socket, direction: Direction): void {
    from.on('data', (chunk: Buffer) => {
      if (!this.#broken) this.#pass(chunk, from, to, direction);
    });
    to.on('drain', () => this.#held || from.resume());
    from.on('end', () => this.#broken || to.end());
    from.on('error', () => this.#broken || reset(to));
  }

  #pass(chunk: Buffer, from: Socket, to: Socket, direction: Direction): void {
    this.#owner.saw(direction, chunk);
    const fault = [this.#owner.nextFault(), this.fault].find((next) => next?.direction === direction);
    if (fault && fault.remaining < chunk.length) {
      this.#broken = true;
      this.#owner.struck(fault);
      to.write(chunk.subarray(0, fault.remaining), () => this.break(fault.kind));
      return;
    }
    if (fault) fault.remaining -= chunk.length;
    if (!to.write(chunk)) from.pause();
  }
}

/** Node cannot reset a socket that is already closing. */
export function reset(socket: Socket): void {
  if (socket.destroyed || socket.writableEnded || socket.connecting) socket.destroy();
  else socket.resetAndDestroy();
}
