// `npm run build`, and the first step of the other scripts.
import { orExit } from './pnpm.js';
import { build } from './set-up.js';

await orExit(build);
