import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import {
  available,
  COMPANY_LDIF,
  runTool,
  sharedSearches,
  startOpenLdap,
  startOpenLdapPair,
  until,
} from '@nomen/test-servers';
import { describe, expect, it } from 'vitest';

const unit = (name) => `dn: ou=${name},dc=example,dc=test\nobjectClass: organizationalUnit\nou: ${name}\n`;
const count = (ldif) => ldif.match(/^dn:/gm)?.length ?? 0;

describe.skipIf(!(await available('slapd')))('OpenLDAP', () => {
  it('gives the recorded answers to the searches of the sample directory', async () => {
    await using server = await startOpenLdap({ ldifFile: COMPANY_LDIF, indexes: ['uid,mail eq'] });
    expect(sharedSearches()).toHaveLength(50);
    for (const { base, scope, filter, matches } of sharedSearches()) {
      const flag = { object: 'base', onelevel: 'one', subtree: 'sub' }[scope];
      expect(count(await server.search('-b', base, '-s', flag, filter, '1.1')), filter).toBe(matches.length);
    }
  });

  it('comes back on the same port with its data after a crash', async () => {
    await using server = await startOpenLdap();
    await server.modify(unit('kept'));
    await server.kill();
    await expect(server.search()).rejects.toThrow("Can't contact");
    await server.start();
    expect(await server.search()).toContain('ou: kept');
    expect(await server.dump()).toContain('ou: kept');
  });

  it('offers the controls of its overlays, and limits users', async () => {
    const overlays = { syncprov: { sessionLog: 10 }, ppolicy: true, sssvlv: true };
    await using server = await startOpenLdap({
      ...overlays,
      ldifFile: COMPANY_LDIF,
      sizeLimit: 2,
      log: true,
    });
    const controls = await server.search('-b', '', '-s', 'base', 'supportedControl');
    for (const oid of ['1.3.6.1.4.1.4203.1.9.1.1', '1.3.6.1.4.1.42.2.27.8.5.1', '1.2.840.113556.1.4.473']) {
      expect(controls).toContain(oid);
    }
    await expect(runTool('ldapsearch', ['-x', '-H', server.url, '-b', server.suffix])).rejects.toThrow(
      'ended with 4',
    );
    expect(server.log()).toContain('SRCH base=');
  });

  it('knows a client by its certificate', async () => {
    await using server = await startOpenLdap({ tls: { clientCertificates: 'demand' } });
    const { certFile, keyFile } = await server.tls.issueClient('cn=svc,dc=example,dc=test');
    const env = { LDAPTLS_CACERT: server.tls.caFile, LDAPTLS_CERT: certFile, LDAPTLS_KEY: keyFile };
    const identity = await runTool('ldapwhoami', ['-Y', 'EXTERNAL', '-H', server.tls.url], { env });
    expect(identity.trim()).toBe('dn:cn=svc,dc=example,dc=test');
  });

  it('replicates both ways, and to a server that was down', async () => {
    const pair = await startOpenLdapPair({ ldifFile: COMPANY_LDIF });
    await using first = pair[0];
    await using second = pair[1];
    await first.modify(unit('one'));
    await until(() => second.search('(ou=one)'));
    await first.kill();
    await second.modify(unit('two'));
    await first.start();
    await until(() => first.search('(ou=two)'));
    expect([count(await first.search()), count(await second.search())]).toEqual([12, 12]);
  });

  it('says what is wrong with its configuration', async () => {
    await expect(startOpenLdap({ ldif: '', globalConfig: 'nonsense 1' })).rejects.toThrow('nonsense');
  });

  it('ends, and leaves no files, when the process that started it is killed', async () => {
    const script = `const { startOpenLdap } = await import('${new URL('../dist/index.js', import.meta.url)}');
      const { url, directory } = await startOpenLdap();
      process.send({ url, directory });
      setInterval(() => {}, 1000);`;
    const owner = spawn(process.execPath, ['--input-type=module', '-e', script], { stdio: [0, 1, 2, 'ipc'] });
    const [{ url, directory }] = await once(owner, 'message');
    const search = () => runTool('ldapsearch', ['-x', '-H', url, '-b', '', '-s', 'base']);
    expect(await search()).toContain('Success');
    owner.kill('SIGKILL');
    await until(() => !existsSync(directory));
    await expect(search()).rejects.toThrow("Can't contact");
  });
});
