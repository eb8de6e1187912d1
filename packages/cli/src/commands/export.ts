import { once } from 'node:events';
import { createWriteStream, realpathSync, renameSync, statSync } from 'node:fs';
import { dirname, extname } from 'node:path';
import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import type { Entry } from '../entries/entry.js';
import { EXIT, Failure } from '../failure.js';
import type { Format, TargetFlags } from '../flags.js';
import { kindOfFile } from '../import/file-kind.js';
import { onInterrupt } from '../interrupt.js';
import { keepHeapSmall } from '../memory.js';
import { entryLayout } from '../output/entries.js';
import { count, isTerminal, note } from '../output/messages.js';
import { mapped, print } from '../output/print.js';
import { Progress } from '../output/progress.js';
import { scratchFile } from '../scratch.js';
import { addressOf } from '../target/address.js';
import { withTarget } from '../target/open.js';
import { EVERYTHING } from '../target/target.js';

interface ExportFlags extends TargetFlags {
  readonly output?: string;
  readonly format?: Format;
  readonly operational?: boolean;
}

const FORMATS: readonly Format[] = ['ldif', 'json', 'jsonl', 'csv'];

/** Fills a new file and then moves it into place, so that a failed export leaves the last good one. */
async function replaceFile(path: string, fill: (stream: Writable) => Promise<number>): Promise<number> {
  const old = statSync(path, { throwIfNoEntry: false });
  if (old?.isDirectory()) throw new Failure(EXIT.usage, `"${path}" is a folder. Name a file.`);
  if (/\.db$/i.test(path) || (old?.isFile() && kindOfFile(path) === 'store')) {
    throw new Failure(
      EXIT.usage,
      `"${path}" names a store, and an export is text. To copy into it: nomen export <target> | nomen import ${path} -`,
    );
  }
  const real = old?.isFile() ? realpathSync(path) : path;
  // A device or a pipe cannot be replaced.
  const draft = old && !old.isFile() ? real : scratchFile('export', realpathSync(dirname(real)));
  onInterrupt(() => process.exit(EXIT.interrupted));
  // An export can hold passwords, so a new one is private.
  const stream = createWriteStream(draft, { mode: old?.mode ?? 0o600, flush: draft !== real });
  await once(stream, 'open');
  const [total] = await Promise.all([fill(stream).finally(() => stream.end()), finished(stream)]);
  if (draft !== real) renameSync(draft, real);
  return total;
}

function isSameFile(a: string, b: string): boolean {
  const [first, second] = [a, b].map((path) => statSync(path, { throwIfNoEntry: false }));
  return first !== undefined && first.ino === second?.ino && first.dev === second.dev;
}

export function exportAll(text: string, flags: ExportFlags): Promise<void> {
  keepHeapSmall();
  return withTarget(text, flags, 'read', async (target) => {
    const { output } = flags;
    const byName = FORMATS.find((format) => `.${format}` === extname(output ?? '').toLowerCase());
    const layout = await entryLayout(
      flags.format ?? byName ?? (target.syntax === 'dn' ? 'ldif' : 'json'),
      target.syntax,
      [],
    );
    const attributes = target.allAttributes(flags.operational);
    const entries = target.entries(await target.top(), EVERYTHING, { attributes });
    const progress =
      output === undefined && isTerminal(process.stdout) ? undefined : new Progress('Exporting');
    let done = 0;
    const counted = mapped(layout, (entry: Entry) => {
      if (++done % 64 === 0) progress?.update(done);
      return entry;
    });
    if (output === undefined || output === '-') {
      await print(entries, counted);
      progress?.end();
      return;
    }
    const { path } = await addressOf(text);
    if (path !== undefined && isSameFile(path, output)) {
      throw new Failure(EXIT.usage, `"${output}" is the target itself. Export to another file.`);
    }
    const total = await replaceFile(output, (stream) => print(entries, counted, stream));
    note(`Exported ${count(total, 'entry', 'entries')} to ${output}.`);
  });
}
