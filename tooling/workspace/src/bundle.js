// The `prepare` script. Installing from a git URL gives the root package alone, so this puts all the
// packages inside it, as `nomen` and `nomen/<package>`.
import { cpSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { manifestOf, packagesIn, ROOT } from './layout.js';
import { orExit } from './pnpm.js';
import { build } from './set-up.js';

const BUNDLE = join(ROOT, 'bundle');

/**
 * @param {string} folder
 * @returns {void}
 */
function include(folder) {
  const { name, exports } = manifestOf(folder);
  for (const part of ['package.json', 'dist']) {
    cpSync(join(folder, part), join(BUNDLE, 'node_modules', name, part), { recursive: true });
  }
  if (!exports?.['.']) return;
  // An "exports" target may not pass through node_modules, so each package gets a file that does.
  const isProvider = name.startsWith('@nomen/provider-') && name !== '@nomen/provider-tests';
  const text = `export * from '${name}';\n${isProvider ? `export { default } from '${name}';\n` : ''}`;
  for (const extension of ['.js', '.d.ts']) writeFileSync(join(BUNDLE, basename(folder) + extension), text);
}

// pnpm runs `prepare` too, on each install in a checkout.
if (!process.env.npm_config_user_agent?.startsWith('pnpm/')) {
  await orExit(build);
  rmSync(BUNDLE, { recursive: true, force: true });
  for (const folder of packagesIn('packages')) include(folder);
  const command = "#!/usr/bin/env node\nawait import('./node_modules/@nomen/cli/dist/bin.js');\n";
  writeFileSync(join(BUNDLE, 'bin.js'), command, { mode: 0o755 });
}
