import { gzipSync } from 'node:zlib';
import { decodeText, parseLdif } from '@nomen/ldif';
import { expect, test } from 'vitest';

const text = '{"name":\n"Zoë 😀"}';
const utf16 = (input: string) => Buffer.from(input, 'utf16le');
const utf32 = (input: string) => Buffer.from(Uint32Array.from(input, (c) => c.codePointAt(0) ?? 0).buffer);

test.each([
  ['UTF-8', (input: string) => Buffer.from(input)],
  ['UTF-16LE', utf16],
  ['UTF-16BE', (input: string) => utf16(input).swap16()],
  ['UTF-32LE', utf32],
  ['UTF-32BE', (input: string) => utf32(input).swap32()],
])('%s is found with a byte-order mark and without', (_, encode) => {
  expect(decodeText(encode(text))).toBe(text);
  expect(decodeText(encode(`\ufeff${text}`))).toBe(text);
});

test('other bytes are windows-1252, with one warning that has the line', () => {
  const lines: number[] = [];
  expect(decodeText(Buffer.from('a\n\x80\n\xe9', 'latin1'), { onWarning: (w) => lines.push(w.line) })).toBe(
    'a\n€\né',
  );
  expect(lines).toEqual([2]);
});

test('a named encoding is used without a warning, unless a byte-order mark says otherwise', () => {
  const options = { encoding: 'windows-1250', onWarning: () => expect.unreachable() };
  expect(decodeText(Uint8Array.of(0xa3), options)).toBe('Ł');
  expect(decodeText(Buffer.from('\ufeffŁ'), options)).toBe('Ł');
  expect(() => decodeText(Uint8Array.of(0xa3), { encoding: 'utf-8' })).toThrow(/not valid utf-8/);
  expect(() => decodeText(Uint8Array.of(0xa3), { encoding: 'klingon' })).toThrow(/Unknown encoding/);
});

test.each(['\xe9\n\xc3\xa9', '\xc3\xa9\n\xe9'])(
  'a mix of encodings is refused, with both lines',
  (octets) => {
    expect(() => decodeText(Buffer.from(octets, 'latin1'), { onWarning() {} })).toThrow(
      /Line 2: .* but line 1/,
    );
  },
);

test('a stray byte in a line of UTF-8 is not taken for windows-1252', () => {
  expect(() => decodeText(Buffer.from('\xc3\xa9 \xe9', 'latin1'))).toThrow(/stray bytes/);
});

test('UTF-16 that is cut inside a character is refused', () => {
  expect(() => parseLdif(utf16('dn: cn=ab\n').subarray(0, -3))).toThrow(/not valid utf-16le/);
});

test('a compressed file is named as one', () => {
  expect(() => parseLdif(gzipSync('dn: cn=a\n'))).toThrow(/compressed/);
});
