// `npm run nomen`: the command, in this process, so that its signals and exit code are its own.
import { orExit } from './pnpm.js';
import { build } from './set-up.js';

await orExit(build);
// npm runs scripts in the root, but the paths that were typed start where the user is.
process.chdir(process.env.INIT_CWD ?? '.');
await import(new URL('../../../packages/cli/dist/bin.js', import.meta.url).href);
