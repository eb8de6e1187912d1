import { available, runTool, start389, startSamba } from '@nomen/test-servers';
import { describe, expect, it } from 'vitest';

describe.for([
  { name: 'Samba', start: startSamba, present: await available('samba') },
  { name: '389 DS', start: start389, present: await available('389ds') },
])('$name', ({ start, present }) => {
  it.skipIf(!present)('runs twice at once with separate data, which outlasts a crash', async () => {
    const servers = await Promise.all([start(), start()]);
    await using first = servers[0];
    await using second = servers[1];
    await first.modify(`dn: ou=kept,${first.suffix}\nobjectClass: organizationalUnit\nou: kept\n`);
    await first.restart();
    expect(await first.search('(ou=kept)')).toContain('ou: kept');
    expect(await second.search('(ou=kept)')).not.toContain('ou: kept');

    const login = ['-x', '-H', second.tls.url, '-D', second.principal, '-w', second.credentials];
    const env = { LDAPTLS_CACERT: second.tls.caFile };
    const rootDse = await runTool('ldapsearch', [...login, '-b', '', '-s', 'base', 'supportedControl'], {
      env,
    });
    expect(rootDse).toMatch(/1\.3\.6\.1\.4\.1\.4203\.1\.9\.1\.1|1\.2\.840\.113556\.1\.4\.528/);
  });
});
