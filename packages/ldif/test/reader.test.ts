import { readdirSync } from 'node:fs';
import { Readable } from 'node:stream';
import { NamingException } from '@nomen/exceptions';
import { LdifError, LdifWarning, parseLdif, readLdif, readLdifFile } from '@nomen/ldif';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { chunks, contents, directory, fixture, read } from './helpers.js';

const company = contents(parseLdif(fixture('company.ldif')));
const quiet = { onWarning() {} };

function warningsOf(input: string | Uint8Array) {
  const warnings: string[] = [];
  parseLdif(input, { source: 'x.ldif', onWarning: (warning) => warnings.push(warning.message) });
  return warnings;
}

describe.each(readdirSync(new URL('saved-as/', directory)))('%s', (file) => {
  test('reads as the same ten entries, with a warning only for a guess', async () => {
    const warnings: LdifWarning[] = [];
    const reader = readLdifFile(new URL(`saved-as/${file}`, directory), {
      onWarning: (w) => warnings.push(w),
    });
    expect(Object.keys(company)).toHaveLength(10);
    expect(contents(await reader.toArray())).toEqual(company);
    expect(warnings.map((warning) => warning.message)).toEqual(
      file === 'windows-1252.ldif'
        ? [expect.stringMatching(/windows-1252\.ldif, line \d+: .*windows-1252/)]
        : [],
    );
  });

  test.each([1, 2, 3, 7, 100])('reads the same in chunks of %i bytes', async (size) => {
    const bytes = fixture(`saved-as/${file}`);
    const records = await readLdif(chunks(bytes, size), quiet).toArray();
    expect(contents(records)).toEqual(company);
    expect(records.map((record) => record.line)).toEqual(
      parseLdif(bytes, quiet).map((record) => record.line),
    );
  });
});

describe('lenient reading', () => {
  const tidy = 'dn: cn=a\ncn: a\nsn: b\n\ndn: cn=c\ncn: c\n';
  test.each([
    ['CR alone', tidy.replaceAll('\n', '\r')],
    ['CR CR LF', tidy.replaceAll('\n', '\r\r\n')],
    ['spaces on the empty line', tidy.replace('\n\n', '\n  \n')],
    ['tabs after colons', tidy.replaceAll(': ', ':\t')],
    ['spaces before colons', tidy.replaceAll(': ', ' : ')],
    ['joined files', `\ufeffversion: 1\n${tidy.replace('\n\n', '\n\n\ufeffversion: 1\n\n')}`],
    ['a comment inside a record', tidy.replace('sn:', '# note\n more\nsn:')],
    ['the end-of-file mark of DOS', `${tidy}\n\x1a`],
    ['a repeated value', tidy.replace('sn: b', 'sn: b\nCN: a')],
  ])('takes %s', (_, text) => expect(read(text)).toEqual(read(tidy)));

  test('keeps empty values, final spaces and folded spaces', () => {
    expect(read('dn:\na:\nb::\nc: x \nd: x\n   \n y\n', quiet)).toEqual([
      { type: 'entry', name: '', attributes: { a: [''], b: [''], c: ['x '], d: ['x  y'] } },
    ]);
  });

  test('gives bytes for binary types and for what is not UTF-8, and text otherwise', () => {
    expect(read('dn: cn=a\njpegPhoto: ab\nobjectGUID:: YWI=\nsn:: /w==\ncn:: w6k=\n')[0]).toMatchObject({
      attributes: {
        jpegPhoto: [Uint8Array.of(97, 98)],
        objectGUID: [Uint8Array.of(97, 98)],
        sn: [Uint8Array.of(255)],
        cn: ['é'],
      },
    });
  });

  test('joins text that is split inside a surrogate pair', async () => {
    const [record] = await readLdif('dn: cn=😀\n'.split('')).toArray();
    expect(record?.name.toString()).toBe('cn=😀');
  });
});

describe('change records', () => {
  test('reads every type, with controls', () => {
    const text = `dn: cn=a\ncontrol: 1.2.3 true:: AQI=\ncontrol: 1.2.4\nchangetype: delete\n
dn: cn=a\nchangetype: add\ncn: a\n
dn: cn=a\nchangetype: Modify\nadd: mail\nMAIL: x\nmail: y\n-\ndelete: sn\n-\nreplace: l\nl: z\n
dn: cn=a,o=x\nchangetype: moddn\nnewrdn: cn=b\ndeleteoldrdn: 1\nnewsuperior: o=y\n
dn: cn=b\nreplace: l\nl: z\n`;
    expect(read(text)).toEqual([
      {
        type: 'delete',
        name: 'cn=a',
        controls: [
          { oid: '1.2.3', critical: true, value: Uint8Array.of(1, 2) },
          { oid: '1.2.4', critical: false },
        ],
      },
      { type: 'add', name: 'cn=a', attributes: { cn: ['a'] } },
      {
        type: 'modify',
        name: 'cn=a',
        modifications: [
          { op: 'add', id: 'mail', values: ['x', 'y'] },
          { op: 'remove', id: 'sn', values: [] },
          { op: 'replace', id: 'l', values: ['z'] },
        ],
      },
      { type: 'rename', name: 'cn=a,o=x', newRdn: 'cn=b', deleteOldRdn: true, newSuperior: 'o=y' },
      { type: 'modify', name: 'cn=b', modifications: [{ op: 'replace', id: 'l', values: ['z'] }] },
    ]);
  });
});

describe('broken input', () => {
  test.each([
    ['dn: cn=a\ncn:: a$b=\n', 2, /not base64/],
    ['dn: cn=a\ncn:: YWJ\n', 2, /cut short/],
    ['dn: cn=a\ncn: a\ndn: cn=b\n', 3, /empty line before/],
    ['dn: cn=a\n\ncn: a\n', 3, /starts with "dn:"/],
    ['  dn: cn=a\n  cn: a\n', 1, /indent/],
    ['\n\ndn: nonsense\n', 3, /nonsense/],
    ['dn:: /w==\n', 1, /not UTF-8/],
    ['dn: cn=a\nfirst name: a\n', 2, /not an attribute name/],
    ['dn: cn=a\ncn: a\0\0\n', 2, /NUL/],
    ['version: 2\n', 1, /version/],
    ['dn: cn=a\ncn: a\n-\n', 3, /changetype: modify/],
    ['dn: cn=a\nchangetype: upsert\n', 2, /not a change type/],
    ['dn: cn=a\nchangetype: delete\nmail: a\n', 3, /whole entry/],
    ['dn: cn=a\nchangetype: modify\nadd: a\na: 1\nadd: b\n', 5, /only "-"/],
    ['dn: cn=a\nchangetype: modify\nincrement: a\n', 3, /"increment"/],
    ['dn: cn=a\nchangetype: modrdn\nnewrdn: cn=b\n', 1, /deleteoldrdn/],
    ['dn: cn=a\ncontrol: x\nchangetype: delete\n', 2, /OID/],
    ['dn: cn=a\njpegPhoto:< file:///photo.jpg\n', 2, /not allowed/],
    ['dn: cn=a\n\nsearch: 2\nresult: 4 Size limit exceeded\n', 4, /incomplete.*Size limit/],
    ['# extended LDIF\n\ndn: cn=a\ncn: a\n', 4, /cut short/],
    ['dn: cn=a\n\n# pagedresults: cookie=BAAA\n', 3, /more pages/],
  ])('%j is refused with file, line and cause', (text, line, cause) => {
    const attempt = () => parseLdif(text, { source: 'x.ldif' });
    expect(attempt).toThrow(cause);
    expect(attempt).toThrow(`x.ldif, line ${line}: `);
    expect(attempt).toThrow(expect.objectContaining({ code: 'INVALID_LDIF', source: 'x.ldif', line }));
    expect(attempt).toThrow(NamingException);
  });

  test('a message never shows a line that may be part of a password', () => {
    expect(() => parseLdif('dn: cn=a\nuserPassword: top\nsecret\n')).toThrow(/^(?!.*secret).*no colon/);
  });

  test('an ldapsearch export that is cut at any line before its result is refused', () => {
    const lines = fixture('saved-as/ldapsearch-paged.ldif').toString().split('\n');
    for (let end = 1; end <= lines.lastIndexOf('result: 0 Success'); end++) {
      if (lines.slice(end - 2, end).includes('result: 0 Success') && end < 60) continue;
      expect(() => parseLdif(lines.slice(0, end).join('\n')), `line ${end}`).toThrow(LdifError);
    }
  });

  test('a file that a program wrote and that ends inside a line gets a warning', () => {
    expect(warningsOf('version: 1\ndn: cn=a\nmail: a@exam')).toEqual([
      expect.stringMatching(/line 3: .*cut short/),
    ]);
  });

  test.each([
    ['a last entry that is cut inside its dn', 'dn: cn=a\ncn: a\n\ndn: cn=b,dc=exa', /line 4: .*cut short/],
    [
      'a changetype that comes too late',
      'dn: cn=a\ncn: a\nchangetype: delete\n',
      /line 3: .*as an attribute/,
    ],
    [
      'part of a large attribute',
      'dn: cn=a\nl;range=0-*: x\nmember;range=0-1499: cn=b\n',
      /line 3: .*missing/,
    ],
  ])('%s gets a warning', (_, text, message) => {
    expect(warningsOf(text)).toEqual([expect.stringMatching(message)]);
  });

  test('errors and warnings are recognised by another copy of the package', async () => {
    vi.resetModules();
    const other = await import('@nomen/ldif');
    expect(other.LdifError).not.toBe(LdifError);
    expect(new other.LdifError('x', { line: 1 })).toBeInstanceOf(LdifError);
    expect(new other.LdifWarning('x', { line: 1 })).toBeInstanceOf(LdifWarning);
    expect(new NamingException('x')).not.toBeInstanceOf(LdifError);
  });

  test('spaces at the end of values get one warning', () => {
    expect(warningsOf('dn: cn=a \nl: x \nl: y \n')).toEqual([expect.stringMatching(/line 2: .*space/)]);
  });

  test('search references are skipped with one warning', () => {
    expect(warningsOf('ref: ldap://a/\n\nref: ldap://b/\n')).toEqual([
      expect.stringMatching(/line 1: .*referred/),
    ]);
  });

  test('records before a fault arrive first', async () => {
    const names: string[] = [];
    const loop = async () => {
      for await (const record of readLdif('dn: cn=a\n\ndn: cn=b\nbroken\n\n'))
        names.push(record.name.toString());
    };
    await expect(loop()).rejects.toThrow(/Line 4/);
    expect(names).toEqual(['cn=a']);
  });

  test('onError skips the broken record and no other', () => {
    const lines: number[] = [];
    const text = 'dn: cn=a\nbroken\nalso\n\ndn: cn=b\n\ndn: broken\n\ndn: cn=c\n';
    expect(read(text, { onError: (error) => lines.push(error.line) }).map((r) => r.name)).toEqual([
      'cn=b',
      'cn=c',
    ]);
    expect(lines).toEqual([2, 7]);
  });

  test('a mutated file gives records or an LdifError', () => {
    const edits = fc.array(fc.tuple(fc.nat(), fc.nat(255)), { maxLength: 5 });
    fc.assert(
      fc.property(edits, (changes) => {
        const bytes = fixture('company.ldif');
        for (const [at, byte] of changes) bytes[at % bytes.length] = byte;
        try {
          expect(parseLdif(bytes, quiet).length).toBeLessThanOrEqual(10);
        } catch (error) {
          expect(error).toBeInstanceOf(LdifError);
        }
      }),
      { seed: 1, numRuns: 300 },
    );
  });
});

describe('limits and streams', () => {
  test('a URL value comes from readUrl, whose failure has a line', () => {
    const text = 'dn: cn=a\ndescription:< file:///note.txt\n';
    expect(read(text, { readUrl: (url) => Buffer.from(url.pathname) })[0]).toMatchObject({
      attributes: { description: ['/note.txt'] },
    });
    expect(() => read(text, { readUrl: () => fixture('missing') })).toThrow(/Line 2: .*ENOENT/);
  });

  test.each(['x', 'x\n ', 'x\nb: '])('an endless record of %j stops at the limit', async (piece) => {
    function* endless() {
      yield 'dn: cn=a\nb: ';
      for (;;) yield piece.repeat(1000);
    }
    await expect(readLdif(endless(), { maxRecordSize: 50_000 }).toArray()).rejects.toThrow(
      /Line 1: .*50000 bytes/,
    );
  });

  test('the limit is 64 MiB a record by default', () => {
    expect(() => parseLdif(Buffer.alloc(65 << 20, 'dn: '))).toThrow(/64 MiB/);
  });

  test('the limit is for one record, and not for the file', () => {
    expect(parseLdif('dn: cn=a\ncn: a\n\n'.repeat(100), { maxRecordSize: 20 })).toHaveLength(100);
  });

  test('leaving a loop early closes an endless stream', async () => {
    const stream = new Readable({ read: () => stream.push('dn: cn=a\n\n') });
    for await (const batch of readLdif(stream).batches()) if (batch.length > 0) break;
    expect(stream.destroyed).toBe(true);
  });
});
