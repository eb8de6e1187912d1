import { spawnSync } from 'node:child_process';
import { manifestOf, ROOT } from './layout.js';

// What an outer `npm install` or `npx` passes down to scripts, and pnpm or the inner npx would obey.
const OUTER_SETTING = /^npm_config_(global|location|omit|production|force|save|package_lock|package|call)$/i;

/**
 * Runs the pinned pnpm in the root, through npx, so that nobody has to install it. A failure throws.
 * @param {string} args Given to a shell, which Windows needs for npx: pass no user's text.
 * @param {'inherit' | 'on-failure'} output When to show what it prints. `on-failure` uses standard error.
 * @returns {void}
 */
export function pnpm(args, output) {
  const inherited = Object.entries(process.env).filter(([key]) => !OUTER_SETTING.test(key));
  const { status, stdout, stderr } = spawnSync(
    `npx --yes --prefer-offline --loglevel=error ${manifestOf(ROOT).packageManager} --loglevel=warn ${args}`,
    {
      cwd: ROOT,
      env: { ...Object.fromEntries(inherited), TURBO_TELEMETRY_DISABLED: '1' },
      shell: true,
      // Standard input may hold data for the command that follows the build.
      stdio: output === 'inherit' ? 'inherit' : ['ignore', 'pipe', 'pipe'],
      encoding: 'utf8',
      maxBuffer: Number.POSITIVE_INFINITY,
    },
  );
  if (status === 0) return;
  process.stderr.write(`${stdout ?? ''}${stderr ?? ''}`);
  throw new CommandFailure(`"pnpm ${args}" failed.`);
}

/** A failure that the command has already explained. */
class CommandFailure extends Error {}

/**
 * Runs a script's work, and ends the process with one line if a command in it fails.
 * @param {() => void | Promise<void>} work
 * @returns {Promise<void>}
 */
export async function orExit(work) {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof CommandFailure)) throw error;
    console.error(error.message);
    process.exit(1);
  }
}
