import { InitialContext, registry } from '@nomen/naming';
import { memoryProvider } from '@nomen/provider-memory';
import { pathOf, settingOf } from '../data.js';
import { type Job, scattered, type Work } from '../harness/job.js';
import { peer } from '../harness/peers.js';

interface Unstorage {
  /** With no driver named, it keeps items in memory. */
  createStorage(): {
    setItem(key: string, value: string): Promise<void>;
    getItem(key: string): Promise<unknown>;
  };
}

export async function nomen(job: Job): Promise<Work> {
  registry.use(memoryProvider);
  const ctx = new InitialContext({ url: 'memory:' });
  for (let index = 0; index < job.size; index++) {
    await ctx.bind(pathOf(index), settingOf(index), undefined, { recursive: true });
  }
  const paths = scattered(job, pathOf);
  return async (tally) => {
    for (const path of paths) tally.add(await ctx.lookup(path));
  };
}

export async function unstorage(job: Job): Promise<Work> {
  const storage = peer<Unstorage>('unstorage').createStorage();
  // Its own separator, which it need not convert.
  const keyOf = (index: number): string => pathOf(index).replaceAll('/', ':');
  for (let index = 0; index < job.size; index++) await storage.setItem(keyOf(index), settingOf(index));
  const keys = scattered(job, keyOf);
  return async (tally) => {
    for (const key of keys) tally.add(await storage.getItem(key));
  };
}
