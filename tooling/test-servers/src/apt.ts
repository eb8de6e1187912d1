import { existsSync, mkdirSync, readdirSync, readFileSync, readlinkSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, isAbsolute, join, relative } from 'node:path';
import { run } from './processes.js';
import { remove } from './scratch.js';

/** The release's name on Debian, Ubuntu and their kin; undefined elsewhere. */
export function aptRelease(): string | undefined {
  if (!existsSync('/usr/bin/apt-get') || !existsSync('/etc/os-release')) return undefined;
  return /^VERSION_CODENAME=(\w+)/m.exec(readFileSync('/etc/os-release', 'utf8'))?.[1] ?? 'debian';
}

/** Unpacks packages, and those of their dependencies that are not installed, into a folder. Needs no root. */
export async function unpack(packages: readonly string[], root: string): Promise<void> {
  // The system's package lists may be stale or absent, and only root can refresh them.
  const state = join(root, 'apt');
  const archives = join(state, 'archives');
  for (const folder of ['lists', 'archives']) mkdirSync(join(state, folder, 'partial'), { recursive: true });
  const settings = [
    `Dir::State::Lists=${join(state, 'lists')}`,
    `Dir::Cache=${state}`,
    'Debug::NoLocking=true',
    'Acquire::Languages=none',
  ].flatMap((setting) => ['-o', setting]);
  // One broken source fails the update, though the others may have all that is needed.
  const updateFailure = await run('apt-get', [...settings, 'update']).then(
    () => undefined,
    (error: unknown) => error,
  );
  const download = ['install', '--download-only', '--reinstall', '--no-install-recommends', '--yes'];
  await run('apt-get', [...settings, ...download, ...packages]).catch((error: unknown) => {
    throw updateFailure ?? error;
  });
  for (const file of readdirSync(archives)) {
    if (file.endsWith('.deb')) await run('dpkg-deb', ['--extract', join(archives, file), root]);
  }
  remove(state);
  repointLinks(root, root);
}

/** Packages link to their own files by absolute path, as Java does to its settings in /etc. */
function repointLinks(root: string, directory: string): void {
  for (const entry of readdirSync(directory, { withFileTypes: true })) {
    const path = join(directory, entry.name);
    if (entry.isDirectory()) repointLinks(root, path);
    if (!entry.isSymbolicLink()) continue;
    const target = readlinkSync(path);
    if (!isAbsolute(target) || !existsSync(join(root, target))) continue;
    rmSync(path);
    symlinkSync(relative(dirname(path), join(root, target)), path);
  }
}
