import { InitialContext } from '@nomen/naming';
import { testProvider } from '@nomen/provider-tests';
import { available, type DirectoryServer, start389 } from '@nomen/test-servers';
import { afterAll, beforeAll, describe } from 'vitest';
import { newRegistry } from './helpers.js';

describe.skipIf(!(await available('389ds')))('conformance', () => {
  let server: DirectoryServer;
  beforeAll(async () => {
    server = await start389();
  });
  afterAll(() => server.stop());

  testProvider('389 DS', () => new InitialContext({ ...server.environment, registry: newRegistry() }), {
    // Random moves are left out: 389 DS wrongly refuses to move ou=A to ou=C,ou=C. Events have their own tests.
    parts: ['reading', 'writing', 'objects', 'attributes', 'search'],
  });
});
