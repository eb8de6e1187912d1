import { randomInt } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { join } from 'node:path';
import { run } from './processes.js';
import { scratchDirectory } from './scratch.js';

/** A certificate and its key, as PEM text and as files. */
export interface Certificate {
  readonly cert: string;
  readonly key: string;
  readonly certFile: string;
  readonly keyFile: string;
}

/** A private certificate authority. */
export interface Authority {
  /** Its certificate, as PEM text. */
  readonly ca: string;
  readonly caFile: string;
  /** Signs a certificate for a DN such as `cn=svc,dc=example,dc=test`, valid for these host names and addresses. */
  issue(subject: string, names?: readonly string[]): Promise<Certificate>;
}

const NEW_KEY = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:prime256v1', '-nodes'];

/** OpenSSL writes a DN from the top down, with slashes. */
function toSubject(dn: string): string {
  const rdns = dn.match(/(?:\\.|[^,\\])+/g) ?? [];
  return rdns
    .reverse()
    .map((rdn) => `/${rdn.replaceAll('/', '\\/').replace(/^[^=]+/, (type) => type.trim().toUpperCase())}`)
    .join('');
}

async function certify(subject: string, extensions: string[], issuer?: Certificate): Promise<Certificate> {
  const directory = scratchDirectory();
  const [certFile, keyFile] = [join(directory, 'cert.pem'), join(directory, 'key.pem')];
  const extensionFile = join(directory, 'extensions');
  writeFileSync(extensionFile, `${extensions.join('\n')}\n`);
  const request = ['req', '-new', '-utf8', ...NEW_KEY, '-keyout', keyFile, '-subj', toSubject(subject)];
  const signer = issuer ? ['-CA', issuer.certFile, '-CAkey', issuer.keyFile] : ['-signkey', keyFile];
  const terms = ['-days', '30', '-set_serial', String(randomInt(1, 2 ** 47)), '-extfile', extensionFile];
  await run('openssl', ['x509', '-req', ...signer, ...terms, '-out', certFile], {
    input: await run('openssl', request),
  });
  chmodSync(keyFile, 0o600);
  return { cert: readFileSync(certFile, 'utf8'), key: readFileSync(keyFile, 'utf8'), certFile, keyFile };
}

/** Makes a new authority, which nothing trusts yet. */
export async function createAuthority(): Promise<Authority> {
  const root = await certify(`cn=Test authority ${randomInt(2 ** 32)}`, [
    'basicConstraints=critical,CA:TRUE',
    'keyUsage=keyCertSign',
  ]);
  return {
    ca: root.cert,
    caFile: root.certFile,
    issue(subject: string, names: readonly string[] = []): Promise<Certificate> {
      const alternatives = names.map((name) => `${isIP(name) ? 'IP' : 'DNS'}:${name}`);
      const extensions = ['basicConstraints=CA:FALSE'];
      if (names.length > 0) extensions.push(`subjectAltName=${alternatives.join(',')}`);
      return certify(subject, extensions, root);
    },
  };
}
