// The stored format. docs/store-format.md describes it, and any change to it needs a new version.

export const FORMAT_VERSION: number = 1;
/** "NOMN", in the database's header. */
export const APPLICATION_ID: number = 0x4e4f4d4e;
export const PAGE_SIZE: number = 4096;
export const ROOT_ID: number = 1;
/** The parent of the root. */
export const NO_ID: number = 0;

export type Syntax = 'path' | 'dn';

export const KEY_INDEX: string = 'CREATE UNIQUE INDEX file.entries_by_key ON entries (parent, key)';

export const SCHEMA: string = `
CREATE TABLE file.store (
  syntax TEXT NOT NULL CHECK (syntax IN ('path', 'dn')),
  retired_id INTEGER NOT NULL,
  generation INTEGER NOT NULL
) STRICT;

CREATE TABLE file.entries (
  id INTEGER PRIMARY KEY,
  parent INTEGER NOT NULL,
  key TEXT NOT NULL,
  name TEXT NOT NULL,
  checksum INTEGER NOT NULL,
  object TEXT,
  attributes TEXT
) STRICT;
${KEY_INDEX};
CREATE INDEX file.entries_by_parent ON entries (parent);

CREATE VIRTUAL TABLE file.terms USING fts5 (
  words, content = '', contentless_delete = 1, detail = none,
  tokenize = "ascii tokenchars ' !#$%&()*+,-./:;<=>?@[\\]^_{|}~'"
);

CREATE TABLE file.rules (
  type TEXT PRIMARY KEY,
  fingerprint INTEGER NOT NULL
) STRICT, WITHOUT ROWID;

CREATE TABLE file.changes (
  position INTEGER PRIMARY KEY,
  size INTEGER NOT NULL,
  checksum INTEGER NOT NULL,
  records TEXT NOT NULL
) STRICT;
`;
