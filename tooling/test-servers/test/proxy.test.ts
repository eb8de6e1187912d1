import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { startProxy, until } from '@nomen/test-servers';
import { afterAll, expect, it } from 'vitest';

const echo = createServer((socket) => socket.on('error', () => {}).pipe(socket)).listen(0, '127.0.0.1');
await once(echo, 'listening');
const target = echo.address().port;
afterAll(() => echo.close());

function client(proxy, text) {
  const socket = connect(proxy.port, '127.0.0.1');
  const state = { socket, received: '', ending: undefined };
  socket.on('data', (chunk) => {
    state.received += chunk;
  });
  socket.on('close', (failed) => {
    state.ending = failed ? 'reset' : 'cut';
  });
  socket.on('error', () => {}).write(text);
  return state;
}

it('passes large amounts through, and counts connections', async () => {
  await using proxy = await startProxy(target, { record: true });
  const clients = [client(proxy, 'x'.repeat(4e6)), client(proxy, 'y'.repeat(4e6))];
  await until(() => clients.every(({ received }) => received.length === 4e6));
  for (const { socket } of clients) socket.end();
  await until(() => proxy.open === 0);
  expect([proxy.accepted, proxy.peak, proxy.sent().length]).toEqual([2, 2, 8e6]);
});

it.each(['reset', 'cut'])('can %s open connections', async (kind) => {
  await using proxy = await startProxy(target);
  const peer = client(proxy, 'hello');
  await until(() => peer.received);
  proxy[kind]();
  expect(await until(() => peer.ending)).toBe(kind);
});

it('cuts in the middle of a message, once', async () => {
  await using proxy = await startProxy(target);
  proxy.failAfter(3, 'cut');
  const first = client(proxy, 'hello');
  await until(() => first.ending);
  const second = client(proxy, 'hello');
  expect([first.received, await until(() => second.received), proxy.faults]).toEqual(['hel', 'hello', 1]);
});

it('stalls open connections and serves new ones', async () => {
  await using proxy = await startProxy(target);
  const old = client(proxy, 'a');
  await until(() => old.received);
  proxy.stall();
  old.socket.write('b');
  const fresh = client(proxy, 'c');
  await until(() => fresh.received);
  expect([old.received, old.ending]).toEqual(['a', undefined]);
  old.socket.destroy();
  await until(() => proxy.open === 1);
});

it('holds traffic until it is released, and refuses connections when told to', async () => {
  await using proxy = await startProxy(target);
  proxy.hold();
  const held = client(proxy, 'a');
  await until(() => proxy.open);
  proxy.refuse();
  const refused = client(proxy, 'b');
  await until(() => refused.ending);
  expect([held.received, refused.received]).toEqual(['', '']);
  proxy.release();
  expect(await until(() => held.received)).toBe('a');
});

it('strikes at the same bytes for the same seed', async () => {
  async function lengths(seed) {
    await using proxy = await startProxy(target, {
      faults: { seed, kinds: ['cut'], meanBytes: 100, direction: 'response' },
    });
    const seen = [];
    while (seen.length < 5) {
      const peer = client(proxy, 'x'.repeat(5000));
      await until(() => peer.ending);
      seen.push(peer.received.length);
    }
    return seen;
  }
  expect(await lengths(1)).toEqual(await lengths(1));
  expect(await lengths(1)).not.toEqual(await lengths(2));
});
