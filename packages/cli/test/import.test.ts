import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { BinaryRefAddr, InitialContext, LinkRef, Reference, Registry, StringRefAddr } from '@nomen/naming';
import { fileProvider } from '@nomen/provider-file';
import { COMPANY_LDIF, fixturePath } from '@nomen/test-servers';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { ADA, dns, file, inFolder, json, nomen, ok, people, SUFFIX, start } from './run.js';

function open(name: string, query = '') {
  const registry = new Registry();
  registry.use(fileProvider);
  return new InitialContext({ url: pathToFileURL(inFolder(name)).href + query, registry });
}

const VALUES = [
  ...['', ' text\n', '\ud800', 0, null, false, [1, { $date: 'x' }], { a: {} }, new Date(5), 2n ** 70n],
  ...[
    Uint8Array.of(0, 255),
    new Map([[1, new Set(['a'])]]),
    new LinkRef('./x'),
    Reference.toUrl('memory://other'),
  ],
  new Reference(
    'Pool',
    [new StringRefAddr('host', '#db'), new BinaryRefAddr('key', Uint8Array.of(1))],
    'pools',
  ),
];

describe.each(['path', 'dn'])('in %s syntax', (syntax) => {
  const nameOf = (n: number) => (syntax === 'dn' ? `cn=v${n}\\, é,o=x` : `"a/b, é"/ v${n}`);
  const parent = syntax === 'dn' ? 'o=x' : '"a/b, é"';

  async function fill(store: string, values: unknown[]) {
    await using ctx = open(store, `?syntax=${syntax}`);
    await ctx.createSubcontext(parent, { description: ['b', ' a'], jpegPhoto: Uint8Array.of(1) });
    for (const [n, value] of values.entries())
      await ctx.bind(nameOf(n), value, n % 2 ? { objectClass: 'top' } : {});
  }

  test.each(['ldif', 'json', 'jsonl'])('export as %s and import lose nothing', async (format) => {
    await fill('a.db', VALUES);
    await ok('import', 'b.db', file('dump', await ok('export', 'a.db', '--format', format)));
    await using a = open('a.db');
    await using b = open('b.db');
    expect((await b.supports()).syntax).toBe(syntax);
    for (const [n, value] of VALUES.entries()) {
      const copy = await b.lookup(nameOf(n), { raw: true });
      if (value instanceof Reference)
        expect(value.equals(copy) && value.toJSON()).toEqual((copy as Reference).toJSON());
      else expect(copy).toEqual(value);
    }
    for (const name of [parent, ...VALUES.map((_, n) => nameOf(n))]) {
      const [before, after] = [
        await a.getAttributes(name, null, { raw: true }),
        await b.getAttributes(name, null, { raw: true }),
      ];
      expect(after.toJSON()).toEqual(before.toJSON());
    }
    await ok('export', 'a.db', '-o', `out.${format}`);
    expect(await ok('diff', 'b.db', `out.${format}`)).toBe('');
  });

  test('importing a diff makes the stored values the same', async () => {
    await fill('a.db', [...VALUES, undefined, 1]);
    await fill('b.db', [undefined, ...VALUES.toReversed().slice(1), 'was a context']);
    const diff = await nomen('diff', 'a.db', 'b.db');
    expect(diff.code).toBe(1);
    await ok('import', 'a.db', file('changes.ldif', diff.stdout));
    expect(await ok('diff', 'a.db', 'b.db')).toBe('');
    await using a = open('a.db');
    expect(await a.lookup(nameOf(VALUES.length))).toBe('was a context');
  });
});

describe('import', () => {
  const three = 'dn: o=a\no: a\n\ndn: O=A\no: a\n\ndn: o=c\no: c\n';

  test('takes children before their parents', async () => {
    await ok('import', 'a.db', fixturePath('directory/saved-as/children-first.ldif'));
    expect(await ok('diff', 'a.db', COMPANY_LDIF)).toBe('');
    const entries = [
      { name: 'a/b/c', value: 1 },
      { name: 'x/y' },
      { name: 'a/b' },
      { name: 'a', attributes: { l: 'x' } },
    ];
    await ok('import', 'b.db', file('e.json', JSON.stringify(entries, undefined, 2)));
    expect(await json('search', 'b.db')).toHaveLength(5);
    expect(await json('search', 'b.db', '(l=x)')).toMatchObject([{ name: 'a' }]);
  });

  test('takes a plain JSON document, also from standard input', async () => {
    const input = '{"name": "shop", "db": {"ports": [1, 2]}}';
    expect((await start(['import', 'a.db', '-'], { input }).done).code).toBe(0);
    expect(await ok('diff', 'a.db', file('a.json', input))).toBe('');
  });

  test('reads JSON entries of any text, across chunks and in UTF-16', async () => {
    const values = fc.sample(fc.oneof(fc.json(), fc.string({ unit: 'binary' })), { seed: 1, numRuns: 1500 });
    const entries = values.map((value, n) => ({
      name: `n${String(n).padStart(4, '0')}`,
      attributes: {},
      value,
    }));
    for (const encoding of ['utf8', 'utf16le'] as const) {
      const bytes = Buffer.from(`\ufeff${JSON.stringify(entries)}`, encoding);
      expect(await json('search', file('e.json', bytes))).toEqual(entries);
    }
  });

  test('stops at the first failure, and says what was and was not applied', async () => {
    const { code, stderr } = await nomen('import', 'a.db', file('x.ldif', three));
    expect(code).toBe(8);
    expect(stderr).toMatch(/x.ldif, line 4: "O=A" was not added. It exists already/);
    expect(stderr).toMatch(
      /Applied 1 record \(1 added\). Not applied: 1 record listed above, and all from line 7 on/,
    );
    expect(await dns('a.db')).toEqual(['o=a']);
  });

  test('its account is exact with many writes in flight', async () => {
    const text = `${people(3000)}dn: cn=p1,o=x\n\n${people(3000, 'o=y')}`;
    const { stderr } = await nomen('import', 'a.db', file('x.ldif', text));
    const [, applied = '', line] = /Applied ([\d,]+) .* from line (\d+) on/.exec(stderr) ?? [];
    const before = text
      .split('\n')
      .slice(0, Number(line) - 1)
      .filter((each) => each.startsWith('dn:'));
    expect(Number(applied.replace(',', ''))).toBe(before.length - 1);
    expect(await dns('a.db')).toEqual([...new Set(before)].map((each) => each.slice(4)).sort());
  });

  test('--continue goes on past refused and broken records', async () => {
    const { code, stderr } = await nomen(
      'import',
      'a.db',
      '-c',
      file('x.ldif', `dn: o=z\no:: !\n\n${three}`),
    );
    expect(code).toBe(8);
    expect(stderr).toMatch(/line 2: .*base64.*\n.*line 7: .*\nApplied 2 records .* 2 records listed above\./);
    expect(await dns('a.db')).toEqual(['o=a', 'o=c']);
  });

  test.each([
    ['x.ldif', 'dn: o=a\n\ndn: o=b\nbroken\n', /line 4: /],
    ['x.json', '[\n{"dn": "o=a"},\n{"dn": "o=', /line 3: .*cut short/],
    ['x.json', '[\n{"dn": "o=a"},\n{"dn": "o=b", "mail": "x"}]', /line 3: "mail"/],
  ])('a fault in %s is reported with its line', async (name, text, message) => {
    const { code, stderr } = await nomen('import', 'a.db', file(name, text));
    expect([code, stderr]).toEqual([8, expect.stringMatching(message)]);
    expect(await dns('a.db')).toEqual(['o=a']);
  });

  const changes = `dn: ou=Groups,${SUFFIX}\nchangetype: delete\n
dn: cn=\\#staff,ou=Groups,${SUFFIX}\nchangetype: delete\n
dn: ${ADA}\nchangetype: modify\ndelete: mail\nmail: not-hers\n
dn: ou=People,${SUFFIX}\nchangetype: modrdn\nnewrdn: ou=Staff\ndeleteoldrdn: 0\n
dn: ou=R/D,ou=Staff,${SUFFIX}\ncontrol: 1.2.840.113556.1.4.805 true\nchangetype: delete\n
dn: cn=nobody,${SUFFIX}\nchangetype: delete\n`;

  test('applies change records, and a dry run foretells the outcome and changes nothing', async () => {
    await ok('import', 'a.db', COMPANY_LDIF);
    const dry = await nomen('import', 'a.db', '-c', '--dry-run', file('x.ldif', changes));
    expect(await ok('diff', 'a.db', COMPANY_LDIF)).toBe('');
    const real = await nomen('import', 'a.db', '-c', 'x.ldif');
    for (const { stderr } of [dry, real]) {
      expect(stderr.match(/line \d+/g)).toEqual(['line 7', 'line 21']);
      expect(stderr).toContain('4 records (1 renamed, 3 deleted)');
    }
    expect(await dns('a.db')).toHaveLength(5);
    expect((await json('get', 'a.db', `ou=Staff,${SUFFIX}`))[0].attributes.ou.sort()).toEqual([
      'People',
      'Staff',
    ]);
  });

  test('an empty file makes no store, and says so', async () => {
    expect((await nomen('import', 'a.db', file('x.ldif', ''))).stderr).toMatch(/No store was made/);
  });

  test('a dry run makes no store', async () => {
    expect((await nomen('import', 'a.db', '-n', COMPANY_LDIF)).stderr).toMatch(/would apply 10 records/);
    expect(readdirSync(inFolder('.'))).toEqual([]);
  });

  test('reads local files only with --allow-files', async () => {
    file('x.ldif', `dn: o=a\nl:< ${pathToFileURL(inFolder(file('place', 'Oslo')))}\n`);
    expect(await nomen('import', 'a.db', 'x.ldif')).toMatchObject({
      code: 6,
      stderr: expect.stringContaining('--allow-files'),
    });
    await ok('import', 'a.db', 'x.ldif', '--allow-files');
    expect(await dns('a.db', '(l=Oslo)')).toEqual(['o=a']);
  });

  test('refuses names of the other syntax, and swapped arguments', async () => {
    await ok('mkdir', 'a.db', 'x');
    expect(await nomen('import', 'a.db', COMPANY_LDIF)).toMatchObject({
      code: 7,
      stderr: expect.stringContaining('path syntax'),
    });
    expect((await nomen('import', COMPANY_LDIF, 'a.db')).stderr).toContain('The target comes first');
  });
});

describe('export -o', () => {
  test('writes a private file', async () => {
    await ok('export', COMPANY_LDIF, '-o', 'out.ldif');
    expect(statSync(inFolder('out.ldif')).mode & 0o777).toBe(0o600);
    expect(readdirSync(inFolder('.'))).toEqual(['out.ldif']);
  });

  test('leaves the old file when it fails, and never writes over its target', async () => {
    file('out.ldif', 'old');
    expect((await nomen('export', COMPANY_LDIF, '-b', 'o=missing', '-o', 'out.ldif')).code).toBe(3);
    expect(readFileSync(inFolder('out.ldif'), 'utf8')).toBe('old');
    await ok('mkdir', 'a.db', 'x');
    expect((await nomen('export', 'a.db', '-o', './a.db')).code).toBe(2);
    expect(existsSync(inFolder('a.db')) && (await json('ls', 'a.db'))).toHaveLength(1);
  });
});

test('diff sees a change of case, but not of order or of the spelling of a DN', async () => {
  file('a.ldif', 'dn: cn=a\\,b\nsn: x\nl: 1\nl: 2\nmember: cn=c\\,d\nentryUUID: 1\n');
  file('b.ldif', 'dn: CN=a\\2Cb\ncn: a,b\nl: 2\nl: 1\nsurname: X\nmember: CN=c\\2Cd\n');
  expect((await nomen('diff', 'a.ldif', 'b.ldif')).stdout).toBe(
    'dn: cn=a\\,b\nchangetype: modify\nreplace: surname\nsurname: X\n-\n\n',
  );
  expect(await ok('diff', 'a.ldif', 'b.ldif', '--ignore', 'sn')).toBe('');
});
