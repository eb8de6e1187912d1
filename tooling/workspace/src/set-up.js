import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { packagesIn, ROOT } from './layout.js';
import { withLock } from './lock.js';
import { pnpm } from './pnpm.js';

const STATE = join(ROOT, '.turbo');
const LOCK = join(STATE, 'lock');
const MODULES = join(ROOT, 'node_modules');
const PNPM_RECORD = join(MODULES, '.modules.yaml');
const PROJECTS = [...packagesIn('packages'), ...packagesIn('tooling'), join(ROOT, 'examples')];

const DEPENDENCIES = [
  ...[ROOT, ...PROJECTS].map((folder) => join(folder, 'package.json')),
  ...['pnpm-lock.yaml', 'pnpm-workspace.yaml'].map((name) => join(ROOT, name)),
  PNPM_RECORD,
];
// The same as the build's inputs in turbo.json.
const BUILD_INPUT = /^(src|package\.json|tsconfig\.json|.*\.config\..*)$/;
const SOURCES = [
  ...PROJECTS.flatMap((folder) =>
    readdirSync(folder)
      .filter((name) => BUILD_INPUT.test(name))
      .map((name) => join(folder, name)),
  ),
  ...['tsconfig.base.json', 'turbo.json', 'pnpm-lock.yaml'].map((name) => join(ROOT, name)),
];
const OUTPUTS = PROJECTS.map((folder) => join(folder, 'dist'));

/**
 * Installs what is out of date, with nothing on standard output.
 * @returns {Promise<void>}
 */
export function install() {
  return withLock(LOCK, () => {
    // Starting pnpm or turbo takes seconds even when they have no work, so file times decide first.
    if (stamp('installed') === fingerprint(DEPENDENCIES)) return;
    console.error('Installing dependencies...');
    // `npm install` leaves a tree that pnpm cannot build on.
    if (!existsSync(PNPM_RECORD)) rmSync(MODULES, { recursive: true, force: true });
    pnpm('install --prod=false --config.confirmModulesPurge=false', 'on-failure');
    writeFileSync(join(STATE, 'installed'), fingerprint(DEPENDENCIES));
  });
}

/**
 * Installs and builds what is out of date, with nothing on standard output.
 * @returns {Promise<void>}
 */
export async function build() {
  await install();
  await withLock(LOCK, () => {
    // Read before the build, so that an edit made during it is seen next time.
    const sources = fingerprint(SOURCES);
    if (stamp('built') === sources + fingerprint(OUTPUTS)) return;
    console.error('Building...');
    // tsc keeps the output of a source file that is gone. Turbo's cache brings back what has not changed.
    for (const folder of OUTPUTS) rmSync(folder, { recursive: true, force: true });
    pnpm('exec turbo run build --output-logs=errors-only', 'on-failure');
    writeFileSync(join(STATE, 'built'), sources + fingerprint(OUTPUTS));
  });
}

/**
 * @param {string} name
 * @returns {string | undefined}
 */
function stamp(name) {
  return existsSync(join(STATE, name)) ? readFileSync(join(STATE, name), 'utf8') : undefined;
}

/**
 * Changes when any file at or below these paths is added, removed or written.
 * @param {readonly string[]} paths
 * @returns {string}
 */
function fingerprint(paths) {
  const hash = createHash('sha256');
  for (const path of paths) {
    const stats = statSync(path, { throwIfNoEntry: false });
    const state = stats?.isDirectory()
      ? fingerprint(readdirSync(path).map((name) => join(path, name)))
      : `${stats?.size} ${stats?.mtimeMs}`;
    hash.update(`${path} ${state}\n`);
  }
  return hash.digest('hex');
}
