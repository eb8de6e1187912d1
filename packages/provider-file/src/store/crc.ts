let zlib: typeof import('node:zlib') | undefined;

/** The CRC-32 of UTF-8 text, as a signed integer. Loading zlib would slow programs that open no store. */
export function crcOf(text: string): number {
  zlib ??= process.getBuiltinModule('node:zlib');
  return zlib.crc32(text) | 0;
}
