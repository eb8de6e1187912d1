import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { ROOT } from '../workspace.js';
import type { Block } from './blocks.js';

/** A block, and the page that it is on. */
export interface Example extends Block {
  readonly page: string;
}

const TSC: string = join(ROOT, 'node_modules/typescript/bin/tsc');

/**
 * Type-checks each example against the built packages, and gives the errors as `page:line:column`.
 * Each is a program of its own: in a shared one, a provider that one imports would add its options to all.
 */
export async function typeCheck(examples: readonly Example[]): Promise<string[]> {
  // Here, examples find the root's dependencies.
  const cache = join(ROOT, '.turbo');
  mkdirSync(cache, { recursive: true });
  const scratch = mkdtempSync(join(cache, 'docs-'));
  const errors: string[] = [];
  const queue = examples.entries();
  const work = async (): Promise<void> => {
    for (const [index, example] of queue) errors[index] = await check(example, join(scratch, String(index)));
  };
  try {
    await Promise.all(Array.from({ length: availableParallelism() }, work));
    return errors.filter((error) => error !== '');
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}

function check({ page, line, code }: Example, folder: string): Promise<string> {
  mkdirSync(folder);
  // The padding keeps the page's line numbers.
  writeFileSync(join(folder, 'example.mts'), '\n'.repeat(line) + code);
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(settings()));
  return new Promise((resolve) => {
    execFile(process.execPath, [TSC, '--pretty', 'false'], { cwd: folder }, (failure, output) => {
      const errors = output.trim().replace(/^example\.mts\((\d+),(\d+)\)/gm, `${page}:$1:$2`);
      resolve(failure ? errors || `${page}:${line}: ${failure.message}` : '');
    });
  });
}

function settings(): object {
  const built = (...groups: string[]): string[] =>
    groups.map((group) => join(ROOT, group, '*/dist/index.d.ts'));
  return {
    files: ['example.mts'],
    compilerOptions: {
      target: 'es2022',
      lib: ['es2023', 'esnext.disposable'],
      module: 'nodenext',
      types: ['node'],
      strict: true,
      noUncheckedIndexedAccess: true,
      verbatimModuleSyntax: true,
      skipLibCheck: true,
      noEmit: true,
      paths: {
        '@nomen/*': built('packages', 'tooling'),
        nomen: [join(ROOT, 'packages/naming/dist/index.d.ts')],
        'nomen/*': built('packages'),
      },
    },
  };
}
