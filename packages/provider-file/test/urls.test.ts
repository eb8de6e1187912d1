import { mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Reference } from '@nomen/naming';
import { describe, expect, it } from 'vitest';
import { COMPANY, folder, newStore, open, openUrl, urlOf } from './support/contexts.js';

function trusting() {
  const top = folder();
  const [inside, outside] = ['data', 'data-private'].map((name) => join(top, name));
  for (const path of [inside, outside]) {
    mkdirSync(path);
    writeFileSync(join(path, 'a.json'), '{"n": 1}');
  }
  const ctx = openUrl('memory:', { trusted: { [urlOf(inside)]: {} } });
  const cross = async (url) => ctx.rebind('there', Reference.toUrl(url));
  return { top, inside, outside, ctx, cross };
}

const REFUSED = { code: 'NO_PERMISSION' };

describe('a file URL', () => {
  it('is trusted by its real path', async () => {
    const { top, inside, ctx, cross } = trusting();
    symlinkSync(inside, join(top, 'alias'));
    await cross(urlOf(join(top, 'alias', 'a.json')));
    expect(await ctx.lookup('there/n')).toBe(1);
    await cross(urlOf(join(top, 'alias', 'new.db')));
    await ctx.bind('there/n', 2);
    expect(readdirSync(inside)).toContain('new.db');
  });

  it('cannot leave a trusted folder by its spelling or by a link', async () => {
    const { inside, outside, ctx, cross } = trusting();
    symlinkSync(outside, join(inside, 'out'));
    for (const url of [urlOf(outside), `${urlOf(inside)}/%2e%2e/data-private`, urlOf(join(inside, 'out'))]) {
      await cross(`${url}/a.json`);
      await expect(ctx.lookup('there/n'), url).rejects.toMatchObject(REFUSED);
    }
  });

  it('cannot create a store outside by a dangling link', async () => {
    const { inside, outside, ctx, cross } = trusting();
    symlinkSync(outside, join(inside, 'out'));
    symlinkSync('../data-private/new.db', join(inside, 'one.db'));
    symlinkSync('out/../new.db', join(inside, 'two.db'));
    for (const name of ['one.db', 'two.db', 'out/new.db']) {
      await cross(urlOf(join(inside, name)));
      await expect(ctx.bind('there/n', 1), name).rejects.toMatchObject(REFUSED);
    }
    expect(readdirSync(outside)).toEqual(['a.json']);
  });

  it('creates a store where a dangling link points', async () => {
    const top = folder();
    symlinkSync('real.db', join(top, 'link.db'));
    await open(join(top, 'link.db')).bind('a', 1);
    expect(await open(join(top, 'real.db')).lookup('a')).toBe(1);
  });

  it('may have spaces, accents and URL punctuation', async () => {
    const path = join(folder(), 'Données 100% #1?.db');
    await open(path).bind('a', 1);
    expect(await open(path).lookup('a')).toBe(1);
    expect(readdirSync(join(path, '..'))).toContain('Données 100% #1?.db');
  });

  it.each([
    ['file:names.db', /relative path/],
    ['file://./names.db', /does not name a file/],
    ['file:///a#b.db', /%23/],
    [urlOf(COMPANY, '?syntax=path'), /has dn syntax/],
  ])('is refused when it is %s', async (url, message) => {
    await expect(async () => openUrl(url).lookup('')).rejects.toThrow(message);
  });

  it('is refused when its links form a loop', async () => {
    const path = newStore();
    symlinkSync(path, path);
    await expect(async () => open(path).lookup('')).rejects.toThrow(/loop/);
  });

  it.each([{ changeLogSize: -1 }, { encodng: 'utf-8' }, 'names.db'])(
    'is refused with the setting %j',
    async (file) => {
      await expect(async () => open(newStore(), '', { file }).lookup('')).rejects.toMatchObject({
        code: 'CONFIGURATION',
      });
    },
  );
});
