import type { Row, Score, Scores, Target } from './row.js';

/** Three significant digits, which is more than these timings have. */
function figureText(figure: number, unit: string): string {
  if (Number.isNaN(figure)) return '-';
  return `${figure.toLocaleString('en', { maximumSignificantDigits: 3 })}${unit}`;
}

/** Whether a figure keeps to a bound. One that could not be measured does not. */
export function meets({ better }: Pick<Target, 'better'>, figure: number, bound: number): boolean {
  return better === 'higher' ? figure >= bound : figure <= bound;
}

function verdict(target: Target, figure: number, kind: 'must' | 'aim'): string[] {
  const bound = target[kind];
  if (bound === undefined) return [];
  const outcome = meets(target, figure, bound) ? 'met' : kind === 'must' ? 'MISSED' : 'missed';
  return [`${kind} ${target.better === 'higher' ? '≥' : '≤'} ${figureText(bound, target.unit)}: ${outcome}`];
}

function scoreLine({ name, ms, range, cpuMs, peakMb }: Score): string {
  const spread = `(${figureText(range[0], '')} to ${figureText(range[1], '')})`;
  const cost = `CPU ${figureText(cpuMs, ' ms').padStart(10)}   peak ${figureText(peakMb, ' MB').padStart(8)}`;
  return `  ${name.padEnd(22)}${figureText(ms, ' ms').padStart(10)} ${spread.padEnd(20)} ${cost}`;
}

/** Prints a row's scores and ratios, and gives a line for each "must" that it missed. */
export function report(row: Row, all: readonly Score[]): string[] {
  const scores: Scores = (...names) => {
    const [best] = all.filter(({ name }) => names.includes(name)).sort((a, b) => a.ms - b.ms);
    if (!best) throw new Error(`${row.id} has no contestant named ${names[0]}`);
    return best;
  };
  for (const score of all) console.log(scoreLine(score));
  return row.targets.flatMap((target): string[] => {
    const figure = target.figure(scores);
    const text = figureText(figure, target.unit);
    const verdicts = [...verdict(target, figure, 'must'), ...verdict(target, figure, 'aim')];
    console.log(`    ${target.label.padEnd(34)}${text.padStart(9)}   ${verdicts.join('   ')}`.trimEnd());
    const missed = target.must !== undefined && !meets(target, figure, target.must);
    return missed ? [`${row.id}: ${target.label} is ${text}`] : [];
  });
}
