// Each export gives Nomen an input of `size`, `count` times a turn. It tallies ACCEPTED or REFUSED.
import { readLdifFile } from '@nomen/ldif';
import {
  CompositeName,
  Filter,
  InitialContext,
  LdapName,
  LinkRef,
  NamingException,
  registry,
} from '@nomen/naming';
import { ldapProvider } from '@nomen/provider-ldap';
import { memoryProvider } from '@nomen/provider-memory';
import { SUFFIX } from '../data.js';
import { flat, type Job, type Work } from '../harness/job.js';
import { ACCEPTED, REFUSED } from '../harness/tally.js';

registry.use(ldapProvider, memoryProvider);

/** Only an error that names the limit is a refusal. `attempt` says whether its result was right. */
function trying({ count }: Job, limit: RegExp, attempt: () => boolean | Promise<boolean>): Work {
  return async (tally) => {
    try {
      for (let step = 0; step < count; step++) if (!(await attempt())) throw new Error('A result is wrong');
      tally.count(ACCEPTED);
    } catch (error) {
      if (!(error instanceof NamingException && limit.test(error.message))) throw error;
      tally.count(REFUSED);
    }
  };
}

/** As many short components as fit, which is the most work that a name can be. */
export function dn(job: Job): Work {
  const components = Math.floor(job.size / 'cn=a,'.length);
  const text = flat(Array(components).fill('cn=a').join(','));
  return trying(job, /64 KiB/, () => new LdapName(text).getSuffix(0).toString() === text);
}

export function path(job: Job): Work {
  const text = flat(
    Array(job.size / 2)
      .fill('a')
      .join('/'),
  );
  return trying(job, /64 KiB/, () => new CompositeName(text).getSuffix(0).toString() === text);
}

/** Binds a name with all its ancestors, and looks it up. */
export function binding(job: Job): Work {
  const text = flat(
    Array(job.size / 2)
      .fill('a')
      .join('/'),
  );
  return trying(job, /64 KiB/, async () => {
    await using ctx = new InitialContext({ url: 'memory:' });
    await ctx.bind(text, 'value', undefined, { recursive: true });
    return (await ctx.lookup(text)) === 'value';
  });
}

function filtering(job: Job, limit: RegExp, text: string): Work {
  return trying(job, limit, () => {
    const parsed = Filter.parse(text);
    return parsed.matches({ uid: 'wanted' }) && parsed.toString() === text;
  });
}

export function wideFilter(job: Job): Work {
  const length = Math.floor(job.size / '(uid=u1000000)'.length);
  const others = Array.from({ length }, (_, index) => `(uid=u${1_000_000 + index})`);
  return filtering(job, /4 MiB/, flat(`(|${others.join('')}(uid=wanted))`));
}

export function deepFilter(job: Job): Work {
  const around = job.size - 1;
  return filtering(job, /256/, flat(`${'(&'.repeat(around)}(uid=wanted)${')'.repeat(around)}`));
}

export function record(job: Job): Work {
  return trying(job, /64 MiB/, async () => {
    const [first] = await readLdifFile(job.at).toArray();
    return first?.type === 'entry' && first.attributes.first('description')?.length === job.size;
  });
}

export function message(job: Job): Work {
  const ctx = new InitialContext({ url: job.at });
  return trying(job, /maxMessageSize/, async () => {
    const attributes = await ctx.getAttributes(`ou=${job.size},${SUFFIX}`);
    return attributes.first('description')?.length === job.size;
  });
}

export async function links(job: Job): Promise<Work> {
  const ctx = new InitialContext({ url: 'memory:' });
  await ctx.bind('link0', 'value');
  for (let hop = 1; hop <= job.size; hop++) await ctx.bind(`link${hop}`, new LinkRef(`link${hop - 1}`));
  return trying(job, /\b32\b/, async () => (await ctx.lookup(`link${job.size}`)) === 'value');
}

export async function junctions(job: Job): Promise<Work> {
  let ctx = new InitialContext({ url: 'memory:' });
  await ctx.bind('end', 'value');
  for (let hop = 0; hop < job.size; hop++) {
    const outer = new InitialContext({ url: 'memory:' });
    await outer.bind('next', ctx);
    ctx = outer;
  }
  const name = `${'next/'.repeat(job.size)}end`;
  return trying(job, /\b32\b/, async () => (await ctx.lookup(name)) === 'value');
}

export function referrals(job: Job): Work {
  const ctx = new InitialContext({ url: job.at, referral: 'follow' });
  const name = `ou=hop${job.size},${SUFFIX}`;
  return trying(job, /\b10\b/, async () => (await ctx.getAttributes(name)).first('ou') === 'hop0');
}

/** A watcher reads nothing until all the changes are made. */
export function events(job: Job): Work {
  return trying(job, /100,000/, async () => {
    await using ctx = new InitialContext({ url: 'memory:' });
    const watched = await ctx.watch('');
    for (let change = 0; change < job.size; change++) await ctx.rebind('name', change);
    let heard = 0;
    for await (const _ of watched) if (++heard === job.size) break;
    return heard === job.size;
  });
}
