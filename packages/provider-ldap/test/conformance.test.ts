import { InitialContext } from '@nomen/naming';
import { testProvider } from '@nomen/provider-tests';
import { available, type OpenLdap, startOpenLdap } from '@nomen/test-servers';
import { afterAll, beforeAll, describe } from 'vitest';
import { newRegistry } from './helpers.js';

describe.skipIf(!(await available('slapd')))('conformance', () => {
  let server: OpenLdap;
  beforeAll(async () => {
    server = await startOpenLdap({ syncprov: true, sssvlv: true });
  });
  afterAll(() => server.stop());

  testProvider('OpenLDAP', () => new InitialContext({ ...server.environment, registry: newRegistry() }));
});
