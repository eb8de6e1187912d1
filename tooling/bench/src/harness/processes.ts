import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { scratchDirectory, type Tool, tool } from '@nomen/test-servers';
import type { Job } from './job.js';
import type { Contestant, Turn } from './row.js';
import { type Answer, Tally } from './tally.js';

const NODE: Tool = { path: process.execPath, env: {} };
const NO_JOB: Job = { at: '', principal: '', credentials: '', size: 0, count: 0, inFlight: 1 };
const MS_A_TICK = 10;

/** Such settings as NODE_EXTRA_CA_CERTS make every start of Node slower, which would flatter the ratios. */
function environmentOf({ env }: Tool): NodeJS.ProcessEnv {
  const inherited = Object.entries(process.env).filter(([key]) => !key.startsWith('NODE_'));
  return { ...Object.fromEntries(inherited), ...env };
}

export function pathTo(relative: string): string {
  return fileURLToPath(new URL(`../../${relative}`, import.meta.url));
}

/** Only Linux has these files. `getrusage` is no substitute: a child's peak there starts at its parent's. */
function readProc(path: string): string {
  try {
    return readFileSync(`/proc/${path}`, 'utf8');
  } catch {
    return '';
  }
}

function peakMbOf(pid: number | undefined): number {
  return (Number(/VmHWM:\s*(\d+)/.exec(readProc(`${pid}/status`))?.[1]) * 1024) / 1e6;
}

/** The CPU time of all children that have ended (proc(5): `cutime` and `cstime`). */
function childrenCpuMs(): number {
  const fields = readProc('self/stat').replace(/.*\) /s, '').split(' ');
  return (Number(fields[13]) + Number(fields[14])) * MS_A_TICK;
}

/** A contestant that stays alive between turns, so that its code is compiled and its connections are open. */
function resident(name: string, program: Tool, args: readonly string[]): Contestant {
  const child = spawn(program.path, args, {
    env: environmentOf(program),
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  // A child that has died is reported by its next turn.
  child.stdin.on('error', () => {});
  return {
    name,
    async turn(thorough: boolean): Promise<Turn> {
      child.stdin.write(thorough ? 'thorough\n' : 'timed\n');
      const { done, value } = await lines.next();
      if (done) throw new Error(`${name} ended before its turn did`);
      return { ...JSON.parse(value), peakMb: peakMbOf(child.pid) };
    },
    async stop(): Promise<void> {
      child.stdin.end();
      await closed;
    },
  };
}

/** `work` is a module in contestants/ and one of its exports, as in `ldapts.search`. */
export function inNode(name: string, work: `${string}.${string}`, job: Partial<Job>): Contestant {
  const args = [...work.split('.'), JSON.stringify({ ...NO_JOB, ...job })];
  return resident(name, NODE, [pathTo('dist/harness/worker.js'), ...args]);
}

export async function inJava(name: string, args: readonly string[]): Promise<Contestant> {
  return resident(name, await tool('java'), [pathTo('java/Peer.java'), ...args]);
}

export interface Launch {
  /** Default: Node. */
  readonly program?: Tool;
  readonly args: readonly string[];
  /** Reads what the command did, given the file that took its output. */
  check(tally: Tally, output: string): void | Promise<void>;
  /** Frees the disk space that it used. */
  clear?(): void;
}

/** A contestant that is started afresh for each turn, and timed until it exits. */
export function command(name: string, prepare: () => Launch | Promise<Launch>): Contestant {
  const output = join(scratchDirectory(), 'output');
  return {
    name,
    async turn(thorough: boolean): Promise<Turn> {
      const launch = await prepare();
      const cost = await run(launch, output);
      let answer: Answer | undefined;
      if (thorough) {
        const tally = new Tally(true);
        await launch.check(tally, output);
        answer = tally.answer;
      }
      launch.clear?.();
      return { ...cost, answer };
    },
    stop: async (): Promise<void> => closeSync(openSync(output, 'w')),
  };
}

/** Runs a command with its output in a file, and rejects if it fails. */
export async function run(
  { program = NODE, args }: Pick<Launch, 'program' | 'args'>,
  output: string,
): Promise<Omit<Turn, 'answer'>> {
  const file = openSync(output, 'w');
  const env = environmentOf(program);
  const cpuBefore = childrenCpuMs();
  const start = performance.now();
  const child = spawn(program.path, args, { env, stdio: ['ignore', file, 'pipe'] });
  const messages = child.stderr && text(child.stderr);
  let peakMb = Number.NaN;
  const sampler = setInterval(() => {
    peakMb = peakMbOf(child.pid) || peakMb;
  }, MS_A_TICK);
  try {
    const [code] = await once(child, 'exit');
    const ms = performance.now() - start;
    if (code !== 0) throw new Error(`${args.join(' ')} failed: ${await messages}`);
    return { ms, cpuMs: childrenCpuMs() - cpuBefore, peakMb };
  } finally {
    clearInterval(sampler);
    closeSync(file);
  }
}
