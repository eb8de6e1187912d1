import { CommanderError } from 'commander';
import { EXIT, explain } from './failure.js';
import { complain } from './output/messages.js';
import { createProgram } from './program.js';

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? EXIT.success : EXIT.usage;
    return;
  }
  const { message, exitCode } = explain(error);
  complain(message);
  if (/\bnomen\b/i.test(process.env.NODE_DEBUG ?? '')) console.error(error);
  process.exitCode = exitCode;
}

/** Runs the command, and sets the exit code. It never rejects. */
export async function main(args: readonly string[]): Promise<void> {
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader such as `head` has seen enough.
    if (error.code !== 'EPIPE') fail(error);
    process.exit();
  });
  // Work goes on when nobody reads the messages.
  process.stderr.on('error', () => {});
  process.on('uncaughtException', (error) => {
    fail(error);
    process.exit();
  });
  try {
    await createProgram(args[0]).parseAsync(args, { from: 'user' });
  } catch (error) {
    fail(error);
  }
}
