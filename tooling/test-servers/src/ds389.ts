import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { type Authority, createAuthority } from './authority.js';
import { DirectoryServer, PASSWORD } from './directory-server.js';
import { COMPANY_SUFFIX as SUFFIX } from './fixtures.js';
import { freePort, LOOPBACK } from './ports.js';
import { Daemon, run } from './processes.js';
import { scratchDirectory } from './scratch.js';
import { type Installation, obtain } from './software.js';

const ADMINISTRATOR = 'cn=Directory Manager';

const SEED = `dn: cn=userRoot,cn=ldbm database,cn=plugins,cn=config
objectClass: extensibleObject
objectClass: nsBackendInstance
nsslapd-suffix: ${SUFFIX}

dn: cn="${SUFFIX}",cn=mapping tree,cn=config
objectClass: extensibleObject
objectClass: nsMappingTree
cn: ${SUFFIX}
nsslapd-state: backend
nsslapd-backend: userRoot

dn: ${SUFFIX}
objectClass: domain
aci: (targetattr!="userPassword")(version 3.0; acl "users read"; allow (read,search,compare) userdn="ldap:///all";)
aci: (targetattr="userPassword")(version 3.0; acl "own password"; allow (write) userdn="ldap:///self";)
`;

async function installCertificate(
  software: Installation,
  config: string,
  authority: Authority,
): Promise<void> {
  const { certFile, keyFile } = await authority.issue('cn=localhost', ['localhost', LOOPBACK]);
  const bundle = join(config, 'key.p12');
  const parts = ['-in', certFile, '-inkey', keyFile];
  await run('openssl', [
    'pkcs12',
    '-export',
    '-name',
    'Server-Cert',
    ...parts,
    '-passout',
    'pass:',
    '-out',
    bundle,
  ]);
  const certutil = software.tool('certutil');
  await run(certutil, ['-N', '-d', config, '--empty-password']);
  await run(certutil, ['-A', '-d', config, '-n', 'Authority', '-t', 'CT,,', '-i', authority.caFile]);
  await run(software.tool('pk12util'), ['-i', bundle, '-d', config, '-W', '']);
}

function enablePlugin(dse: string, name: string, ...settings: string[]): string {
  const switchedOff = new RegExp(`(^dn: cn=${name},.*?pluginenabled: )off`, 'ms');
  return dse.replace(switchedOff, ['$1on', ...settings].join('\n'));
}

/** Fills in the packaged template directly, since `dscreate` starts the server on every address. */
function dseOf(values: Readonly<Record<string, string>>): string {
  const template = readFileSync('/usr/share/dirsrv/data/template-dse.ldif', 'utf8');
  const dse = template.replace(/%(\w+)%/g, (whole: string, key: string) => values[key] ?? whole);
  // RFC 4533 sync reads the retro changelog, and needs each entry's id in it.
  const logged = enablePlugin(dse, 'Retro Changelog Plugin', 'nsslapd-attribute: nsuniqueid:targetUniqueId');
  return enablePlugin(logged, 'Content Synchronization');
}

/** Starts 389 Directory Server with an empty `dc=example,dc=test`, TLS and RFC 4533 sync. Needs root. */
export async function start389(): Promise<DirectoryServer> {
  const software = await obtain('389ds');
  const directory = scratchDirectory();
  const config = join(directory, 'slapd-test');
  const folders: Record<string, string> = {
    ...Object.fromEntries(
      ['db', 'lock', 'log', 'run', 'tmp', 'ldif', 'bak'].map((name) => [
        `${name}_dir`,
        join(directory, name),
      ]),
    ),
    db_home_dir: join(directory, 'db'),
    schema_dir: join(config, 'schema'),
    cert_dir: config,
    config_dir: config,
    inst_dir: config,
  };
  for (const folder of Object.values(folders)) mkdirSync(folder, { recursive: true });
  for (const file of ['config/certmap.conf', 'config/slapd-collations.conf']) {
    copyFileSync(join('/etc/dirsrv', file), join(config, basename(file)));
  }
  copyFileSync('/etc/dirsrv/schema/99user.ldif', join(config, 'schema/99user.ldif'));

  const [port, tls] = [await freePort(), { port: await freePort(), authority: await createAuthority() }];
  await installCertificate(software, config, tls.authority);
  const dse = dseOf({
    ...folders,
    fqdn: 'localhost',
    ds_user: 'root',
    rootdn: ADMINISTRATOR,
    ds_suffix: SUFFIX,
    db_lib: 'bdb',
    ds_passwd: (await run(software.tool('pwdhash'), ['-s', 'SSHA512', PASSWORD])).trim(),
    ldapi_enabled: 'off',
    ldapi_autobind: 'off',
    ldapi: join(directory, 'run/ldapi'),
    // The template has no place for the other listener settings, so they follow the port.
    ds_port: [
      port,
      `nsslapd-listenhost: ${LOOPBACK}`,
      `nsslapd-securelistenhost: ${LOOPBACK}`,
      `nsslapd-secureport: ${tls.port}`,
      'nsslapd-security: on',
      `nsslapd-defaultnamingcontext: ${SUFFIX}`,
    ].join('\n'),
  });
  writeFileSync(join(config, 'dse.ldif'), dse);

  const pidFile = join(directory, 'run/slapd.pid');
  // Any -d keeps it in the foreground.
  const args = ['-D', config, '-i', pidFile, '-d', '0'];
  const daemon = new Daemon(software.tool('ns-slapd'), args, join(directory, 'server.log'));
  const names = { suffix: SUFFIX, principal: ADMINISTRATOR };
  const server = new DirectoryServer({
    ...names,
    software,
    daemon,
    directory,
    pidFile,
    host: LOOPBACK,
    port,
    tls,
  });
  await server.start();
  await server.modify(SEED);
  return server;
}
