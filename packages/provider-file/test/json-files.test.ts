import { CompositeName } from '@nomen/naming';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fileWith, names, open } from './support/contexts.js';

const json = (text, environment = {}) => open(fileWith('config.json', text), '', environment);
const failure = (text) =>
  json(text)
    .list('')
    .toArray()
    .then(
      () => undefined,
      (error) => error,
    );

describe('a JSON file', () => {
  it('has a context for each object, and a value for all else', async () => {
    const ctx = json(
      '{"db": {"port": 5432, "hosts": ["a", {"b": 1}], "tls": null, "pool": {}}, "2": 1, "1": 2}',
    );
    expect(await names(ctx.list(''))).toEqual(['db', '2', '1']);
    expect(await ctx.lookup('db/hosts')).toEqual(['a', { b: 1 }]);
    expect(await ctx.lookup('db/tls')).toBeNull();
    expect(await (await ctx.lookup('db')).lookup('port')).toBe(5432);
    expect(await names(ctx.list('db/pool'))).toEqual([]);
    await expect(ctx.lookup('db/port/x')).rejects.toMatchObject({ code: 'NOT_CONTEXT' });
  });

  it('gives each lookup an array of its own', async () => {
    const ctx = json('{"hosts": ["a"]}');
    (await ctx.lookup('hosts')).push('b');
    expect(await ctx.lookup('hosts')).toEqual(['a']);
  });

  it('keeps awkward keys as names', async () => {
    const ctx = json('{"a/b": 1, "__proto__": {"x": 2}, "it\'s \\"": 3, "ldap://host": 4}');
    const values = [];
    for (const name of await names(ctx.list(''))) values.push(await ctx.lookup(name));
    expect(values).toEqual([1, expect.anything(), 3, 4]);
    expect(await ctx.lookup('__proto__/x')).toBe(2);
  });

  const text = '{"city": "Zürich"}';
  it.each([
    ['a byte-order mark', Buffer.from(`\ufeff${text}`)],
    ['UTF-16LE', Buffer.from(`\ufeff${text}`, 'utf16le')],
    ['UTF-16BE', Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
    ['UTF-16 and no mark', Buffer.from(text, 'utf16le')],
  ])('reads the same with %s', async (_, bytes) => {
    expect(await json(bytes).lookup('city')).toBe('Zürich');
  });

  it('warns of a guessed encoding, unless it is told which', async () => {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning.message);
    const bytes = Buffer.from(text, 'latin1');
    expect(await json(bytes, { onWarning, file: { encoding: 'iso-8859-5' } }).lookup('city')).toBe('Zќrich');
    expect(warnings).toEqual([]);
    expect(await json(bytes, { onWarning }).lookup('city')).toBe('Zürich');
    expect(warnings).toEqual([expect.stringContaining('1252')]);
  });

  it.each([
    ['{"a": 1,\n"a": "s3cret"}', /line 2, column 1: the key "a" is repeated: line 1/],
    ['{"a": [{"b": 1, "\\u0062": 2}]}', /the key "b" is repeated/],
    ['{\n"id": 9007199254740993}', /line 2, column 7: this number would lose digits/],
    ['{"a": [1e400]}', /lose digits/],
    ['{"a": 1e-400}', /lose digits/],
    ['{"a": 3.14159265358979323846}', /lose digits/],
    ['{\r\n"a": s3cret\r\n}', /line 2, column 6: .*Put text in double quotes/],
    ['{"a": "s3cret\n}', /line 1.*still open/],
    ['{"a": "s3cret\\q"}', /backslash/],
    ['{"a": "s3cret",\n}', /line 1, column 15: .*no comma/],
    ['{"a": "s3cret" "b": 1}', /"," or "}" was expected/],
    ["{'a': 's3cret'}", /straight double quotes/],
    ['{// s3cret\n}', /no comments/],
    ['{"a": "s3cret', /cut short/],
    ['{"a": 1}\n{"a": "s3cret"}', /line 2.*end of the file/],
    ['["s3cret"]', /holds an array/],
    [' \n', /empty/],
    [`{"a":${'['.repeat(100_000)}`, /limit of 256 levels/],
  ])('names the file, line and cause of fault %#, and no value', async (text, message) => {
    const error = await failure(text);
    expect(error.code).toBe('INVALID_JSON');
    expect(error.message).toMatch(/config\.json, line \d+/);
    expect(error.message).toMatch(message);
    expect(error.message).not.toMatch(/s3cret|90071|14159/);
  });

  it('takes numbers that are only spelled in another way', async () => {
    const ctx = json('{"n": [1.50, 1E3, -0, 0.10000000000000001, 9007199254740992, 100000000000000000000]}');
    expect(await ctx.lookup('n')).toEqual([1.5, 1000, -0, 0.1, 2 ** 53, 1e20]);
  });

  it('reads any value as JSON.parse does', async () => {
    const property = fc.asyncProperty(fc.string({ minLength: 1 }), fc.jsonValue(), async (key, value) => {
      const text = JSON.stringify({ [key]: [value] }, undefined, 1);
      expect(await json(text).lookup(new CompositeName().add(key))).toEqual(JSON.parse(text)[key]);
    });
    await fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('refuses a mistyped file exactly when JSON.parse does', async () => {
    const good = '{"one": [10.5e1, -0, true, null, "x\\n\\u00e9"], "three": {"seven": {}}}';
    const edit = fc.tuple(fc.nat(good.length - 1), fc.constantFrom('', ...'{}[]",:\\0.e- \t\n'), fc.nat(1));
    const property = fc.asyncProperty(edit, async ([at, typed, cut]) => {
      const text = good.slice(0, at) + typed + good.slice(at + cut);
      const expected = await Promise.resolve(text)
        .then(JSON.parse)
        .then(
          () => undefined,
          () => 'INVALID_JSON',
        );
      expect((await failure(text))?.code).toBe(expected);
    });
    await fc.assert(property, { seed: 2, numRuns: 400 });
  });
});

it.each([
  ['mixed encodings', Buffer.from('{"a": "\xc3\xa9",\n"b": "\xe9"}', 'latin1'), /a\.json, line 2: .*UTF-8/],
  ['a key that is too long for a name', `{"${'k'.repeat(70_000)}": 1}`, /a\.json: .*64 KiB/],
])('a JSON file with %s is invalid JSON', async (_, content, message) => {
  await expect(open(fileWith('a.json', content)).lookup('a')).rejects.toMatchObject({
    code: 'INVALID_JSON',
    message: expect.stringMatching(message),
  });
});
