// SQLite's bindings cut text at a NUL and replace half of a surrogate pair, and a name may hold either.

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters to escape.
const UNSAFE: RegExp = /[\x00\x01\p{Surrogate}]/gu;
// biome-ignore lint/suspicious/noControlCharactersInRegex: a quick test for the above.
const MAYBE_UNSAFE: RegExp = /[\x00\x01\ud800-\udfff]/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: U+0001 starts an escape.
const ESCAPED: RegExp = /\x01([\da-f]{4})/g;

/** Any string as text that SQLite keeps exactly. */
export function toStoredText(text: string): string {
  if (!MAYBE_UNSAFE.test(text)) return text;
  return text.replace(
    UNSAFE,
    (unit: string): string => `\x01${unit.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function fromStoredText(text: string): string {
  if (!text.includes('\x01')) return text;
  return text.replace(ESCAPED, (_: string, hex: string): string =>
    String.fromCharCode(Number.parseInt(hex, 16)),
  );
}
