import { existsSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { EXIT, Failure } from '../failure.js';
import { knownSchemes, loadScheme } from './providers.js';

/** Where a target is. */
export interface Address {
  readonly url: string;
  readonly scheme: string;
  /** Of a file. */
  readonly path?: string;
}

/** Reads a URL or a file's path, and loads its provider. */
export async function addressOf(text: string): Promise<Address> {
  if (text === '') throw new Failure(EXIT.usage, 'The target is empty. Give a URL or the path of a file.');
  // One letter is a Windows drive.
  const scheme = /^([a-z][a-z\d+.-]+):/i.exec(text)?.[1]?.toLowerCase();
  if (scheme === undefined || existsSync(text)) {
    await loadScheme('file');
    return { url: pathToFileURL(text).href, scheme: 'file', path: text };
  }
  if (/^[\w.-]+:\d+$/.test(text)) throw new Failure(EXIT.usage, `A server is named by a URL: ldap://${text}`);
  if (!(await loadScheme(scheme))) {
    throw new Failure(
      EXIT.usage,
      `No provider opens "${scheme}:" URLs. There are ${knownSchemes().join(', ')}, and --plugin <module> adds others.`,
    );
  }
  // The provider says what is wrong with any other file URL.
  const isLocal = /^file:\/\/(localhost)?\//i.test(text) && !/%(?![\da-f]{2})|%2f/i.test(text);
  return isLocal ? { url: text, scheme, path: fileURLToPath(text) } : { url: text, scheme };
}
