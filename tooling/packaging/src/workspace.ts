import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The repository's top folder. */
export const ROOT: string = fileURLToPath(new URL('../../..', import.meta.url));

/** The fields of a package.json that the checks read. */
export interface Manifest {
  readonly name: string;
  readonly exports?: Readonly<Record<string, unknown>>;
  readonly bin?: Readonly<Record<string, string>>;
}

/** A package that is published. */
export interface Package {
  readonly folder: string;
  readonly manifest: Manifest;
}

/** The packages in `packages/`. */
export function publishedPackages(): Package[] {
  return pathsIn('packages')
    .filter((folder) => existsSync(join(folder, 'package.json')))
    .map((folder) => ({ folder, manifest: JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8')) }));
}

/** The paths of what a folder of the repository holds. */
export function pathsIn(parent: string): string[] {
  return readdirSync(join(ROOT, parent)).map((name) => join(ROOT, parent, name));
}

/** Prints a check's problems, if it found any, and makes the process fail. */
export function conclude(problems: readonly string[], success: string): void {
  if (problems.length === 0) {
    console.log(success);
    return;
  }
  console.error(problems.join('\n'));
  process.exitCode = 1;
}
