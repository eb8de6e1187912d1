import { execFileSync } from 'node:child_process';

/** A program's commands, arguments and flags, from its help and without the descriptions. */
export function commandReport(program: string): string {
  const help = (...command: string[]): string =>
    execFileSync(process.execPath, [program, ...command, '--help'], {
      encoding: 'utf8',
      env: { NO_COLOR: '1' },
    });
  const overview = help();
  const listing = /^Commands:\n((?:.+\n)+)/m.exec(overview)?.[1];
  if (listing === undefined) throw new Error(`The help of ${program} has no "Commands:" section`);
  const commands = (listing.match(/(?<=^ {2})[\w-]+/gm) ?? []).filter((name) => name !== 'help');
  return [overview, ...commands.sort().map((name) => help(name))]
    .map((text) => text.match(/^Usage: .*|^ {2}-\S+( \S+)*/gm)?.join('\n'))
    .join('\n\n');
}
