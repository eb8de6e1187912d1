// The first step of the scripts that need no build.
import { orExit } from './pnpm.js';
import { install } from './set-up.js';

await orExit(install);
