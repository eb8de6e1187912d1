// Runs a tool that calls pnpm itself, as turbo and changesets do.
import { orExit, pnpm } from './pnpm.js';

await orExit(() => pnpm(`exec ${process.argv.slice(2).join(' ')}`, 'inherit'));
