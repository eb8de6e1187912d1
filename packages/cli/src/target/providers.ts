import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { registry } from '@nomen/naming';
import type { Provider } from '@nomen/spi';
import { codeOf, EXIT, Failure, messageOf } from '../failure.js';

const ldap = async (): Promise<Provider> => (await import('@nomen/provider-ldap')).ldapProvider;
const BUILT_IN: ReadonlyMap<string, () => Promise<Provider>> = new Map([
  ['file', async () => (await import('@nomen/provider-file')).fileProvider],
  ['memory', async () => (await import('@nomen/provider-memory')).memoryProvider],
  ['dns', async () => (await import('@nomen/provider-dns')).dnsProvider],
  ['ldap', ldap],
  ['ldaps', ldap],
]);

/** Loads the provider of a scheme, unless a plugin has claimed it, and says whether there is one. */
export async function loadScheme(scheme: string): Promise<boolean> {
  if (registry.getSchemes().includes(scheme)) return true;
  const load = BUILT_IN.get(scheme);
  if (load) registry.use(await load());
  return load !== undefined;
}

export function knownSchemes(): string[] {
  return [...new Set([...BUILT_IN.keys(), ...registry.getSchemes()])].sort();
}

function isProvider(value: unknown): value is Provider {
  return (
    typeof value === 'object' && value !== null && 'register' in value && typeof value.register === 'function'
  );
}

/** A file, a package of the user's project, or else one that is installed beside this command. */
async function locate(specifier: string): Promise<string> {
  if (/^\.|\.[cm]?js$/.test(specifier) && existsSync(specifier)) return pathToFileURL(specifier).href;
  try {
    return pathToFileURL(createRequire(resolve('index.js')).resolve(specifier)).href;
  } catch (error) {
    if (codeOf(error) !== 'ERR_PACKAGE_PATH_NOT_EXPORTED') return specifier;
    // The package can only be imported, and `import` looks from this file. So ask from the user's folder.
    const { execFileSync } = await import('node:child_process');
    const script = 'process.stdout.write(import.meta.resolve(process.argv[1]))';
    return execFileSync(process.execPath, ['--input-type=module', '-e', script, '--', specifier], {
      encoding: 'utf8',
      stdio: ['ignore', 'pipe', 'ignore'],
    });
  }
}

export async function loadPlugin(specifier: string): Promise<void> {
  let exported: Record<string, unknown>;
  try {
    exported = await import(await locate(specifier));
  } catch (error) {
    const reason = messageOf(error).replace(/ imported from .*|\n.*/s, '');
    throw new Failure(
      EXIT.usage,
      `The plugin "${specifier}" did not load: ${reason}. Install it, or give its path.`,
    );
  }
  const providers = Object.values(exported).filter(isProvider);
  if (providers.length === 0) {
    throw new Failure(
      EXIT.usage,
      `The plugin "${specifier}" exports no provider. Export { name, register(registry) }.`,
    );
  }
  registry.use(...providers);
}
