import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

// These checks install from the npm registry, so `npm test` leaves them out.
export default defineConfig({
  root: fileURLToPath(new URL('.', import.meta.url)),
  oxc: { target: 'es2022' },
  test: { include: ['checks/*.test.ts'], testTimeout: 180_000, hookTimeout: 600_000, maxWorkers: 2 },
});
