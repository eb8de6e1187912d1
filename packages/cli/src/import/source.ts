import { createReadStream, readFileSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { type LdifError, type ReadOptions, readLdif } from '@nomen/ldif';
import { CompositeName } from '@nomen/naming';
import type { Change } from '../entries/entry.js';
import { fromLdifRecord } from '../entries/ldif-form.js';
import { EXIT, Failure } from '../failure.js';
import type { Syntax, TargetFlags } from '../flags.js';
import { warn } from '../output/messages.js';
import { scratchFile } from '../scratch.js';
import { addressOf } from '../target/address.js';
import { connect, type Resources } from '../target/open.js';
import { HEAD_SIZE, kindOf } from './file-kind.js';
import { readJsonEntries } from './json-entries.js';

/** A file to import. */
export interface Source {
  /** What messages call it. */
  readonly label: string;
  readonly syntax: Syntax;
  /** It can be read once. With `onError`, broken records are skipped. */
  batches(onError?: (error: LdifError) => void): AsyncIterable<readonly Change[]>;
  /** How much has been read, if the size is known. */
  fraction(): number | undefined;
}

export interface SourceFlags extends TargetFlags {
  readonly allowFiles?: boolean;
}

/** Reads the start of a stream, and gives all of the stream as well, since a pipe cannot be read again. */
async function peek(stream: AsyncIterable<Buffer>): Promise<[head: Buffer, all: AsyncIterable<Buffer>]> {
  const rest = stream[Symbol.asyncIterator]();
  let head: Buffer = Buffer.alloc(0);
  while (head.length < HEAD_SIZE) {
    const next = await rest.next();
    if (next.done) break;
    head = Buffer.concat([head, next.value]);
  }
  async function* all(): AsyncGenerator<Buffer> {
    try {
      yield head;
      yield* { [Symbol.asyncIterator]: () => rest };
    } finally {
      await rest.return?.();
    }
  }
  return [head.subarray(0, HEAD_SIZE), all()];
}

async function* readLdifChanges(
  input: AsyncIterable<Buffer>,
  options: ReadOptions,
): AsyncGenerator<Change[]> {
  for await (const records of readLdif(input, options).batches()) yield records.map(fromLdifRecord);
}

/** A JSON document means here what it means to the file provider, which reads only files named `.json`. */
async function* readDocument(
  path: string,
  input: AsyncIterable<Buffer>,
  flags: TargetFlags,
): AsyncGenerator<Change[]> {
  const file = /\.json$/i.test(path) ? path : scratchFile('input.json');
  if (file !== path) await writeFile(file, input);
  const resources: Resources = [];
  try {
    const { encoding } = flags;
    const document = await connect(await addressOf(file), encoding ? { encoding } : {}, resources);
    for await (const { name, attributes, value } of document.entries(document.base)) {
      yield [{ type: 'add', name: new CompositeName(name), line: undefined, attributes, value }];
    }
  } finally {
    await resources[0]?.close();
  }
}

export async function openSource(path: string, flags: SourceFlags): Promise<Source> {
  const label = path === '-' ? 'standard input' : path;
  const stats = path === '-' ? undefined : statSync(path);
  if (stats?.isDirectory())
    throw new Failure(EXIT.badFile, `"${path}" is a folder. Name an LDIF or JSON file.`);
  const file = stats && createReadStream(path);
  const [head, input] = await peek(file ?? process.stdin);
  const kind = kindOf(head, path);
  if (kind === 'store') {
    throw new Failure(
      EXIT.usage,
      `"${label}" is a store. The target comes first; to copy a store: nomen export ${path} | nomen import <target> -`,
    );
  }
  const options: ReadOptions = {
    source: label,
    encoding: flags.encoding,
    onWarning: warn,
    readUrl: flags.allowFiles ? (url) => readFileSync(url) : undefined,
  };
  const hasDns = kind === 'ldif' || (kind === 'entries' && entriesHaveDns(head));
  return {
    label,
    syntax: hasDns ? 'dn' : 'path',
    fraction: () => (file && stats.size > 0 && kind !== 'document' ? file.bytesRead / stats.size : undefined),
    batches(onError?: (error: LdifError) => void): AsyncIterable<readonly Change[]> {
      if (kind === 'document') return readDocument(path, input, flags);
      if (kind === 'entries') return readJsonEntries(input, head, { ...options, onError });
      return readLdifChanges(input, { ...options, onError });
    },
  };
}

/** By the key that names the first entry. */
function entriesHaveDns(head: Buffer): boolean {
  return /"(dn|name)"\s*:\s*"/.exec(head.toString('latin1').replaceAll('\0', ''))?.[1] === 'dn';
}
