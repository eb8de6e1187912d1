import { setTimeout as sleep } from 'node:timers/promises';
import type { Contestant, Row, Score, Turn } from './row.js';
import type { Answer } from './tally.js';

/** Lets each compiler, the JDK's above all, settle before anything counts. */
const WARM_UP_MS = 3000;
const MOST_WARM_UPS = 6;
/** Lets one contestant's collector and compiler threads finish before the next one starts. */
const PAUSE_MS = 30;

/** Runs a row's contestants turn about, and throws if their answers differ. */
export async function contest(row: Row, turns: number): Promise<Score[]> {
  const contestants = await row.contestants();
  try {
    const checked: Turn[] = [];
    for (const contestant of contestants) checked.push(await warmUp(contestant));
    compare(row, contestants, checked);

    const rounds: Turn[][] = [];
    for (let round = 0; round < turns; round++) {
      const taken: Turn[] = [];
      for (let step = 0; step < contestants.length; step++) {
        // Each round begins with another contestant.
        const index = (round + step) % contestants.length;
        await sleep(PAUSE_MS);
        taken[index] = await (contestants[index] as Contestant).turn(false);
      }
      compare(row, contestants, taken);
      rounds.push(taken);
    }
    const turnsOf = (index: number): Turn[] => rounds.flatMap((taken) => taken[index] ?? []);
    return contestants.map(({ name }, index) => scoreOf(name, turnsOf(index)));
  } finally {
    await Promise.all(contestants.map((contestant) => contestant.stop()));
  }
}

async function warmUp(contestant: Contestant): Promise<Turn> {
  const first = await contestant.turn(true);
  let spent = first.ms;
  for (let turns = 0; spent < WARM_UP_MS && turns < MOST_WARM_UPS; turns++) {
    spent += (await contestant.turn(false)).ms;
  }
  return first;
}

/** Each answer must be the first contestant's, or have the count that the row expects of it. */
export function compare(
  { expects }: Pick<Row, 'expects'>,
  contestants: readonly Pick<Contestant, 'name'>[],
  turns: readonly Pick<Turn, 'answer'>[],
): void {
  for (const [index, { name }] of contestants.entries()) {
    const answer = turns[index]?.answer;
    if (answer === undefined) continue;
    const right: Answer | undefined = expects ? { count: expects[name] ?? Number.NaN } : turns[0]?.answer;
    const hashed = answer.hash !== undefined && right?.hash !== undefined;
    if (answer.count === 0 || answer.count !== right?.count || (hashed && answer.hash !== right.hash)) {
      throw new Error(
        `${name} answered ${JSON.stringify(answer)}, but ${JSON.stringify(right)} was expected`,
      );
    }
  }
}

function scoreOf(name: string, turns: readonly Turn[]): Score {
  const times = turns.map(({ ms }) => ms).sort((a, b) => a - b);
  return {
    name,
    ms: times[times.length >> 1] ?? Number.NaN,
    range: [Math.min(...times), Math.max(...times)],
    // The mean, since a command's CPU time comes in whole ticks.
    cpuMs: turns.reduce((sum, { cpuMs }) => sum + cpuMs, 0) / turns.length,
    peakMb: Math.max(...turns.map(({ peakMb }) => peakMb)),
  };
}
