import { execSync } from 'node:child_process';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const FOLDER: URL = new URL('../../peers/', import.meta.url);

/** The peers are not in the workspace, so that nobody installs them who does not run the benchmark. */
export function installPeers(): void {
  const lock = readFileSync(new URL('package-lock.json', FOLDER), 'utf8');
  const stamp = new URL('node_modules/.installed', FOLDER);
  if (existsSync(stamp) && readFileSync(stamp, 'utf8') === lock) return;
  console.error('Installing the peers...');
  execSync('npm ci --prefix . --ignore-scripts --no-audit --no-fund --loglevel=error', {
    cwd: FOLDER,
    stdio: ['ignore', 'ignore', 'inherit'],
  });
  writeFileSync(stamp, lock);
}

/** Their types are not there when this is built, so each contestant declares the little that it uses. */
export function peer<Module>(name: string): Module {
  return createRequire(FOLDER)(name);
}
