import { EXIT, explain, Failure } from '../failure.js';
import { Importer } from '../import/importer.js';
import { Rehearsal } from '../import/rehearsal.js';
import { Report } from '../import/report.js';
import { openSource, type Source, type SourceFlags } from '../import/source.js';
import { TargetWriter, type Writer } from '../import/writer.js';
import { onInterrupt } from '../interrupt.js';
import { keepHeapSmall } from '../memory.js';
import { complain, note } from '../output/messages.js';
import { scratchFile } from '../scratch.js';
import { addressOf } from '../target/address.js';
import { isNewStore, loadPlugins, withTarget } from '../target/open.js';
import type { Target } from '../target/target.js';

interface ImportFlags extends SourceFlags {
  readonly dryRun?: boolean;
  readonly continue?: boolean;
}

async function run(source: Source, target: Target, writer: Writer, flags: ImportFlags): Promise<void> {
  const report = new Report(source, flags.dryRun ?? false);
  const importer = new Importer(target, writer, report, flags.continue ?? false);
  let exitCode: number | undefined;
  let rest: string | undefined;
  onInterrupt(() => {
    exitCode = EXIT.interrupted;
    importer.stop();
  });
  try {
    await importer.run(source);
    const next = importer.stoppedAt;
    if (next) rest = `all from ${next.line === undefined ? `"${next.name}"` : `line ${next.line}`} on`;
  } catch (error) {
    const fault = explain(error);
    complain(fault.message);
    exitCode ??= fault.exitCode;
    rest = 'the rest of the file, from the record with that fault';
  }
  process.exitCode = report.end(rest, exitCode);
}

export async function importFile(text: string, file: string, flags: ImportFlags): Promise<void> {
  keepHeapSmall();
  const source = await openSource(file, flags);
  await loadPlugins(flags);
  const address = await addressOf(text);
  const syntax = isNewStore(address) || address.scheme === 'memory' ? source.syntax : undefined;
  await withTarget(text, { ...flags, syntax }, 'create', async (target) => {
    if (!target.can.bind) {
      throw new Failure(
        EXIT.refused,
        'The target is read-only. Import into a store, such as names.db, or a server.',
      );
    }
    if (flags.dryRun) {
      return withTarget(scratchFile('dry-run.db'), { syntax: target.syntax }, 'create', (scratch) =>
        run(source, target, new Rehearsal(target, scratch), flags),
      );
    }
    const writer = new TargetWriter(target);
    await run(source, target, writer, flags);
    if (isNewStore(address)) note(`No store was made at ${text}, since nothing was written.`);
    if (writer.leftOut.size > 0)
      note(`Left out, as a server sets them itself: ${[...writer.leftOut].join(', ')}.`);
  });
}
