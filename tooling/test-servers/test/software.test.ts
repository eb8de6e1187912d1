import { Resolver } from 'node:dns/promises';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { available, runJava, scratchDirectory, startDnsmasq } from '@nomen/test-servers';
import { afterEach, describe, expect, it, vi } from 'vitest';

it.skipIf(!(await available('dnsmasq')))('dnsmasq knows its records and nothing else', async () => {
  await using server = await startDnsmasq({ records: ['host-record=a.example.test,127.0.0.9'] });
  const resolver = new Resolver();
  resolver.setServers([server.address]);
  expect(await resolver.resolve4('a.example.test')).toEqual(['127.0.0.9']);
  await expect(resolver.resolveMx('a.example.test')).rejects.toMatchObject({ code: 'ENODATA' });
  await expect(resolver.resolve4('b.example.test')).rejects.toMatchObject({ code: 'ENOTFOUND' });
});

it.skipIf(!(await available('java')))('Java runs a source file, in UTF-8', async () => {
  const file = join(scratchDirectory(), 'Echo.java');
  writeFileSync(file, 'class Echo { public static void main(String[] a) { System.out.print("é" + a[0]); } }');
  expect(await runJava(file, ['ß'])).toBe('éß');
});

describe('software that is missing and cannot be fetched', () => {
  afterEach(() => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  });

  async function onBareMachine(ci) {
    vi.stubEnv('CI', ci);
    vi.resetModules();
    vi.doMock('node:fs', async (original) => ({ ...(await original()), existsSync: () => false }));
    return import('@nomen/test-servers');
  }

  it('is skipped, with one line that says what to install', async () => {
    const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    expect(await (await onBareMachine('')).available('slapd')).toBe(false);
    expect(write.mock.calls).toEqual([[expect.stringMatching(/^Skipping .* install slapd ldap-utils.*\n$/)]]);
  });

  it('is a failure under CI', async () => {
    await expect((await onBareMachine('true')).available('dnsmasq')).rejects.toThrow('dnsmasq-base');
  });
});
