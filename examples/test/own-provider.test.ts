import { readFileSync } from 'node:fs';
import { InitialContext, registry } from '@nomen/naming';
import { testProvider } from '@nomen/provider-tests';
import { expect, it } from 'vitest';
import { mapProvider } from '../src/own-provider.js';

registry.use(mapProvider);

testProvider('map', () => new InitialContext({ url: 'map:' }));

it('fits in 60 lines', () => {
  const source = readFileSync(new URL('../src/own-provider.ts', import.meta.url), 'utf8');
  expect(source.trimEnd().split('\n').length).toBeLessThanOrEqual(60);
});
