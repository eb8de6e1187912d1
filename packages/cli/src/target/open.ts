import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { extname } from 'node:path';
import { InitialContext, NameNotFoundException } from '@nomen/naming';
import { DriverContext } from '@nomen/spi';
import { EXIT, Failure } from '../failure.js';
import type { Syntax, TargetFlags } from '../flags.js';
import { HEAD_SIZE, kindOf } from '../import/file-kind.js';
import { warn } from '../output/messages.js';
import { type Address, addressOf } from './address.js';
import { environmentOf } from './environment.js';
import { loadPlugin } from './providers.js';
import { Target } from './target.js';

/** `create` may make a new store. `live` is for watching, which a copy in memory cannot serve. */
export type Purpose = 'read' | 'live' | 'write' | 'create';

const TEXT_FILE: RegExp = /^\.(ldif|ldf|txt|json|jsonl|ndjson)$/i;

/** Whether a file is one that `import` reads but the file provider does not, such as an export in JSON. */
function needsLoading(path: string): boolean {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isFIFO() || stats?.isSocket()) return true;
  const extension = extname(path).toLowerCase();
  if (!stats?.isFile() || !TEXT_FILE.test(extension)) return false;
  const head = Buffer.alloc(HEAD_SIZE);
  const file = openSync(path, 'r');
  const size = readSync(file, head);
  closeSync(file);
  const kind = kindOf(head.subarray(0, size), path);
  return !(extension === '.ldif' && kind === 'ldif') && !(extension === '.json' && kind === 'document');
}

export function isNewStore({ path }: Address): boolean {
  return (
    path !== undefined && !TEXT_FILE.test(extname(path)) && !statSync(path, { throwIfNoEntry: false })?.size
  );
}

function withSyntax(address: Address, syntax: Syntax | undefined): Address {
  if (syntax === undefined || !/^(file|memory)$/.test(address.scheme) || /[?&]syntax=/.test(address.url))
    return address;
  return { ...address, url: `${address.url}${address.url.includes('?') ? '&' : '?'}syntax=${syntax}` };
}

/** Opens an address. Closing the result's `InitialContext` is up to `resources`. */
export async function connect(address: Address, flags: TargetFlags, resources: Resources): Promise<Target> {
  const initial = new InitialContext(await environmentOf(withSyntax(address, flags.syntax), flags));
  resources.push(initial);
  const can = await initial.supports();
  if (can.syntax === 'dn' || !flags.base) return new Target(initial, can, address.scheme, flags.base);
  const below = await initial.lookup(flags.base);
  if (!(below instanceof DriverContext)) {
    throw new Failure(
      EXIT.notFound,
      `"${flags.base}" holds a value, so it cannot be a base. Name a context.`,
    );
  }
  return new Target(below, await below.supports(), '');
}

/** What a command has opened. */
export type Resources = { close(): Promise<void> }[];

async function open(
  text: string,
  flags: TargetFlags,
  purpose: Purpose,
  resources: Resources,
): Promise<Target> {
  const address = await addressOf(text);
  const { path } = address;
  if (path === undefined) return connect(address, flags, resources);
  const loads = path === '-' || needsLoading(path);
  if (loads && purpose === 'read') return (await import('../import/load.js')).load(path, flags, resources);
  if (loads || (TEXT_FILE.test(extname(path)) && (purpose === 'write' || purpose === 'create'))) {
    throw new Failure(
      EXIT.refused,
      `"${path}" is a text file, which is read-only. Use a store, such as names.db: "nomen import" fills one.`,
    );
  }
  // A store that does not exist reads as empty, which would hide a mistyped path.
  if (purpose !== 'create' && !existsSync(path)) {
    throw new Failure(EXIT.notFound, `"${path}" does not exist. Check the path.`);
  }
  if (/\.ldif$/i.test(path) && statSync(path).size === 0) {
    warn(`"${path}" is empty. If it is an export, that may have failed.`);
  }
  return connect(address, flags, resources);
}

/** A DN of which not even the last part exists was most likely meant to be relative. */
function withHint(error: unknown, target: Target): unknown {
  const isAdrift =
    error instanceof NameNotFoundException && target.syntax === 'dn' && !error.getResolvedName()?.size();
  if (!isAdrift || !target.base.isEmpty()) return error;
  return new Failure(EXIT.notFound, `${error.message} Give the full DN, or its base with -b.`);
}

export async function loadPlugins(flags: TargetFlags): Promise<void> {
  for (const plugin of flags.plugin ?? []) await loadPlugin(plugin);
}

/** Runs `action` on an open target, and closes it. */
export async function withTarget(
  text: string,
  flags: TargetFlags,
  purpose: Purpose,
  action: (target: Target) => Promise<unknown>,
): Promise<void> {
  await loadPlugins(flags);
  const resources: Resources = [];
  try {
    const target = await open(text, flags, purpose, resources);
    await action(target).catch((error: unknown) => Promise.reject(withHint(error, target)));
  } finally {
    await Promise.all(resources.map((resource) => resource.close()));
  }
}
