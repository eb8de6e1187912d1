import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { join } from 'node:path';
import { tether } from './processes.js';

let scratchRoot: string | undefined;

/** A new empty folder, which is removed when this process ends. */
export function scratchDirectory(): string {
  if (scratchRoot === undefined) {
    const root = mkdtempSync(join(tmpdir(), 'nomen-'));
    if (process.platform === 'win32') process.once('exit', () => remove(root));
    // The pause lets servers, which end at the same moment, stop writing.
    else tether('read -r _; sleep 1; rm -rf "$1"', [root]);
    scratchRoot = root;
  }
  return mkdtempSync(join(scratchRoot, 'd'));
}

export function remove(path: string): void {
  rmSync(path, { recursive: true, force: true, maxRetries: 5 });
}

/** Where the cache keeps the folder of that name. */
export function cachePath(name: string): string {
  const home = process.env.XDG_CACHE_HOME || join(homedir(), '.cache');
  return join(process.env.NOMEN_TEST_CACHE || join(home, 'nomen-test-servers'), name);
}

/** A folder in the cache. One process builds it while the others wait, and it appears whole or not at all. */
export async function cached(name: string, build: (directory: string) => Promise<void>): Promise<string> {
  const path = cachePath(name);
  if (existsSync(path)) return path;
  mkdirSync(cachePath(''), { recursive: true });
  // The lock lasts until its holder's input ends, so a crash leaves no stale one.
  const lock = spawn('flock', [`${path}.lock`, 'sh', '-c', 'echo held; read -r _']);
  try {
    await Promise.race([
      once(lock.stdout, 'data'),
      once(lock, 'exit').then(() => Promise.reject(new Error(`Cannot lock ${path}.lock`))),
    ]);
    if (!existsSync(path)) {
      const draft = `${path}.draft`;
      remove(draft);
      mkdirSync(draft);
      try {
        await build(draft);
        renameSync(draft, path);
      } finally {
        remove(draft);
      }
    }
    return path;
  } finally {
    lock.stdin.destroy();
  }
}
