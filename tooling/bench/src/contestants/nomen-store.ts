import { pathToFileURL } from 'node:url';
import { filter, InitialContext, registry } from '@nomen/naming';
import { fileProvider } from '@nomen/provider-file';
import { dnOf, mailOf, PEOPLE, pathOf, settingOf } from '../data.js';
import { each, type Job, scattered, type Work } from '../harness/job.js';

registry.use(fileProvider);

function open({ at }: Job): InitialContext {
  return new InitialContext({ url: pathToFileURL(at).href });
}

function bindAll(ctx: InitialContext, from: number, count: number, inFlight: number): Promise<void> {
  const indexes = Array.from({ length: count }, (_, step) => from + step);
  return each(indexes, inFlight, (index) =>
    ctx.bind(pathOf(index), settingOf(index), undefined, { recursive: true }),
  );
}

export function lookUp(job: Job): Work {
  const ctx = open(job);
  const paths = scattered(job, pathOf);
  return async (tally) => {
    for (const path of paths) tally.add(await ctx.lookup(path));
  };
}

/** Each turn adds new names, and a thorough one reads them back. */
export function write(job: Job): Work {
  const ctx = open(job);
  let from = 0;
  return async (tally) => {
    await bindAll(ctx, from, job.count, job.inFlight);
    if (!tally.thorough) tally.count(job.count);
    else for (let step = 0; step < job.count; step++) tally.add(await ctx.lookup(pathOf(from + step)));
    from += job.count;
  };
}

export function readPeople(job: Job): Work {
  const ctx = open(job);
  const dns = scattered(job, dnOf);
  return async (tally) => {
    for (const dn of dns) tally.add((await ctx.getAttributes(dn)).first('mail'));
  };
}

export function findPeople(job: Job): Work {
  const ctx = open(job);
  const addresses = scattered(job, mailOf);
  return async (tally) => {
    for (const mail of addresses) {
      for await (const result of ctx.search(PEOPLE, filter`(mail=${mail})`)) {
        tally.add(result.getAttributes().first('uid'));
      }
    }
  };
}
