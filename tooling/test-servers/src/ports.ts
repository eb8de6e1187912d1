import { randomInt } from 'node:crypto';
import { connect, createServer, type ListenOptions, type Server } from 'node:net';

export const LOOPBACK = '127.0.0.1';

function tryListen(options: ListenOptions): Promise<Server | undefined> {
  return new Promise((resolve, reject) => {
    const server = createServer();
    server.once('error', (error: NodeJS.ErrnoException) =>
      error.code === 'EADDRINUSE' ? resolve(undefined) : reject(error),
    );
    server.listen(options, () => resolve(server.unref()));
  });
}

/**
 * Keeps an address from other test processes until this one ends, also while its server is down.
 * On Linux an abstract socket is the claim; elsewhere there is only the check that it is free now.
 */
async function claim(host: string, port: number): Promise<boolean> {
  if (process.platform === 'linux' && !(await tryListen({ path: `\0nomen-${host}:${port}` }))) return false;
  const probe = await tryListen({ host, port });
  if (probe) await new Promise((resolve) => probe.close(resolve));
  return probe !== undefined;
}

/** A loopback port that nothing listens on. It is below the range that outgoing connections draw from. */
export async function freePort(): Promise<number> {
  for (;;) {
    const port = randomInt(12_000, 32_000);
    if (await claim(LOOPBACK, port)) return port;
  }
}

/** A loopback address of its own, for a server whose port is fixed. */
export async function freeHost(port: number): Promise<string> {
  for (let attempt = 0; attempt < 20; attempt++) {
    const host = `127.${randomInt(1, 255)}.${randomInt(1, 255)}.${randomInt(1, 255)}`;
    if (await claim(host, port)) return host;
  }
  throw new Error(`Port ${port} is taken on every loopback address. Stop the server that listens there.`);
}

export function accepts(host: string, port: number): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(port, host, () => socket.end());
    socket.on('error', () => {}).once('close', (failed) => resolve(!failed));
    socket.resume();
  });
}
