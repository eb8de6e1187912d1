import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, existsSync, openSync, readFileSync } from 'node:fs';
import { Socket } from 'node:net';
import { until } from './until.js';

/** A program, and the environment that it needs. */
export interface Tool {
  readonly path: string;
  readonly env: NodeJS.ProcessEnv;
}

/** How to run a program to its end. */
export interface RunOptions {
  /** Its standard input. */
  input?: string | Uint8Array;
  cwd?: string;
  /** Added to its environment. */
  env?: NodeJS.ProcessEnv;
}

/** Resolves to the program's output, or rejects with what it wrote to standard error. */
export async function run(
  program: Tool | string,
  args: readonly string[],
  { input, cwd, env }: RunOptions = {},
): Promise<string> {
  const tool = typeof program === 'string' ? { path: program, env: process.env } : program;
  const child = spawn(tool.path, args, { cwd, env: { ...tool.env, ...env } });
  const output: Buffer[] = [];
  const errors: Buffer[] = [];
  child.stdout.on('data', (chunk: Buffer) => output.push(chunk));
  child.stderr.on('data', (chunk: Buffer) => errors.push(chunk));
  // A program that stops reading early says why in its exit status.
  child.stdin.on('error', () => {}).end(input);
  const [code, signal] = await once(child, 'close');
  if (code !== 0) throw new Error(`${tool.path} ended with ${code ?? signal}: ${Buffer.concat(errors)}`);
  return Buffer.concat(output).toString();
}

/**
 * Runs a shell script whose standard input ends when this process does. The kernel closes the pipe, so
 * that holds after SIGKILL too, which no exit handler sees. The script does not keep this process alive.
 */
export function tether(
  script: string,
  args: readonly string[],
  env: NodeJS.ProcessEnv = process.env,
  output: number | 'ignore' = 'ignore',
): ChildProcess {
  const child = spawn('/bin/sh', ['-c', script, 'sh', ...args], {
    env,
    detached: true,
    stdio: ['pipe', output, output],
  });
  child.unref();
  if (child.stdin instanceof Socket) child.stdin.unref();
  return child;
}

// The server takes the shell's place. A watcher stays in its process group, and ends that group alone.
const WATCHED = 'exec 3<&0; (trap "" TERM; read -r _ <&3; kill -KILL 0) & exec "$@" </dev/null 3<&-';

/** A foreground server that can be killed and started again, and never outlives this process. */
export class Daemon {
  readonly #tool: Tool;
  readonly #args: readonly string[];
  readonly #logFile: string;
  #child: ChildProcess | undefined;

  constructor(tool: Tool, args: readonly string[], logFile: string) {
    this.#tool = tool;
    this.#args = args;
    this.#logFile = logFile;
  }

  get pid(): number | undefined {
    return this.#child?.pid;
  }

  log(): string {
    return existsSync(this.#logFile) ? readFileSync(this.#logFile, 'utf8') : '';
  }

  async start(ready: () => boolean | Promise<boolean>): Promise<void> {
    if (this.#child) return;
    const log = openSync(this.#logFile, 'a');
    const child = tether(WATCHED, [this.#tool.path, ...this.#args], this.#tool.env, log);
    closeSync(log);
    this.#child = child;
    child.once('exit', () => {
      this.#child = undefined;
    });
    try {
      await until(async () => this.#child !== child || (await ready()), 'it to answer', 90_000);
      if (this.#child !== child) throw new Error(`It ended with ${child.exitCode ?? child.signalCode}`);
    } catch (cause) {
      await this.kill();
      throw new Error(`${this.#tool.path} did not start:\n${this.log().slice(-2000)}`, { cause });
    }
  }

  signal(signal: NodeJS.Signals): void {
    this.#child?.kill(signal);
  }

  async kill(signal: NodeJS.Signals = 'SIGKILL'): Promise<void> {
    const child = this.#child;
    if (!child) return;
    const exited = once(child, 'exit');
    child.ref();
    child.kill(signal);
    // A paused server acts on no signal but SIGKILL until it runs again.
    child.kill('SIGCONT');
    await exited;
  }
}
