import type { LdifError } from '@nomen/ldif';
import { NamingException } from '@nomen/naming';
import type { Change } from '../entries/entry.js';
import { codeOf, EXIT, explain } from '../failure.js';
import { complain, count, note } from '../output/messages.js';
import { Progress } from '../output/progress.js';
import type { Outcomes } from './importer.js';
import type { Source } from './source.js';

const DONE: Readonly<Record<Change['type'], string>> = {
  add: 'added',
  modify: 'modified',
  rename: 'renamed',
  delete: 'deleted',
};

/** Says where a record is, and why it failed. */
export function failureText(source: Source, change: Change, error: unknown): string {
  const place = change.line === undefined ? source.label : `${source.label}, line ${change.line}`;
  const unknown = error instanceof NamingException && error.outcomeUnknown;
  const verdict = unknown ? `may or may not have been ${DONE[change.type]}` : `was not ${DONE[change.type]}`;
  const reason = change.type === 'add' ? REASONS[codeOf(error)] : undefined;
  return `${place}: "${change.name}" ${verdict}. ${reason ?? explain(error).message}`;
}

/** The libraries' advice, such as to call `rebind`, is for programs. */
const REASONS: Readonly<Record<string, string>> = {
  NAME_ALREADY_BOUND: 'It exists already, in the target or earlier in the file.',
  NAME_NOT_FOUND: 'Its parent is neither in the target nor among the records that were added.',
};

/** Tells the user exactly which records were applied, and which were not. */
export class Report implements Outcomes {
  readonly #source: Source;
  readonly #dryRun: boolean;
  readonly #progress: Progress;
  readonly #counts: Record<Change['type'], number> = { add: 0, modify: 0, rename: 0, delete: 0 };
  #applied: number = 0;
  #failed: number = 0;
  #firstExitCode: number | undefined;

  constructor(source: Source, dryRun: boolean) {
    this.#source = source;
    this.#dryRun = dryRun;
    this.#progress = new Progress(dryRun ? 'Checking' : 'Importing');
  }

  applied({ type }: Change): void {
    this.#counts[type]++;
    if (++this.#applied % 64 === 0) this.#progress.update(this.#applied, this.#source.fraction());
  }

  failed(change: Change, error: unknown): void {
    this.#count(explain(error).exitCode, failureText(this.#source, change, error));
  }

  abandoned(change: Change): void {
    this.#count(EXIT.incomplete, failureText(this.#source, change, 'It was waiting for a later record.'));
  }

  broken(error: LdifError): void {
    this.#count(EXIT.badFile, explain(error).message);
  }

  /** Prints the summary and gives the exit code. `rest` says which records were never tried, if any. */
  end(rest: string | undefined, exitCode: number | undefined): number {
    this.#progress.end();
    const kinds = (['add', 'modify', 'rename', 'delete'] as const)
      .filter((type) => this.#counts[type] > 0)
      .map((type) => count(this.#counts[type], DONE[type], DONE[type]));
    const verb = this.#dryRun ? 'Dry run: would apply' : 'Applied';
    const sentences = [
      `${verb} ${count(this.#applied, 'record')}${kinds.length > 0 ? ` (${kinds.join(', ')})` : ''}.`,
    ];
    if (this.#failed > 0)
      sentences.push(
        `Not applied: ${count(this.#failed, 'record')} listed above${rest ? `, and ${rest}` : ''}.`,
      );
    else if (rest) sentences.push(`Not applied: ${rest}.`);
    if (rest && exitCode === undefined && this.#firstExitCode === EXIT.refused)
      sentences.push('--continue goes on past failures.');
    note(sentences.join(' '));
    const failure = exitCode ?? this.#firstExitCode;
    if (failure === undefined) return EXIT.success;
    return this.#applied > 0 && !this.#dryRun && failure !== EXIT.interrupted ? EXIT.incomplete : failure;
  }

  #count(exitCode: number, message: string): void {
    this.#failed++;
    this.#firstExitCode ??= exitCode;
    complain(message);
  }
}
