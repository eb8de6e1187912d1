import type { FilterNode } from '@nomen/context';
import type { AttributeValue } from '@nomen/names';
import { Tag } from './ber-reader.js';
import type { BerWriter } from './ber-writer.js';
import { type Control, writeControls } from './controls.js';
import { writeFilter } from './filter.js';

interface Common {
  readonly controls?: readonly Control[] | undefined;
}

/** RFC 4511 section 4.5.1. */
export interface SearchRequest extends Common {
  readonly op: 'search';
  readonly dn: string;
  /** 0 is the entry, 1 its children, 2 its subtree. */
  readonly scope: number;
  readonly filter: FilterNode;
  /** None means all user attributes, and `['1.1']` none at all. */
  readonly attributes: readonly string[];
  /** 0 never dereferences aliases, 1 does below the base, 2 at the base, 3 always. Default: 0. */
  readonly aliases?: number | undefined;
  readonly sizeLimit?: number | undefined;
}

export interface WireAttribute {
  readonly id: string;
  readonly values: readonly AttributeValue[];
}

export interface WireChange extends WireAttribute {
  readonly op: 'add' | 'remove' | 'replace';
}

/** A request that the server answers. */
export type Request =
  | SearchRequest
  | (Common &
      (
        | { readonly op: 'bind'; readonly dn: string; readonly password: AttributeValue }
        | { readonly op: 'sasl'; readonly mechanism: string }
        | { readonly op: 'add'; readonly dn: string; readonly attributes: readonly WireAttribute[] }
        | { readonly op: 'modify'; readonly dn: string; readonly changes: readonly WireChange[] }
        | { readonly op: 'delete'; readonly dn: string }
        | {
            readonly op: 'rename';
            readonly dn: string;
            readonly rdn: string;
            readonly parent: string | undefined;
            readonly keepOldRdn: boolean;
          }
        | { readonly op: 'compare'; readonly dn: string; readonly id: string; readonly value: AttributeValue }
        | { readonly op: 'extended'; readonly oid: string; readonly value?: Uint8Array | undefined }
      ));

/** The tag of the response that ends each kind of request. */
export const RESPONSE_TAGS: Readonly<Record<Request['op'], number>> = {
  bind: 0x61,
  sasl: 0x61,
  search: 0x65,
  modify: 0x67,
  add: 0x69,
  delete: 0x6b,
  rename: 0x6d,
  compare: 0x6f,
  extended: 0x78,
};

const VERSION = 3;
const CHANGE_CODES = { add: 0, remove: 1, replace: 2 } as const;

/** Writes one whole message (RFC 4511 section 4.1.1). */
export function writeRequest(writer: BerWriter, id: number, request: Request): void {
  writer.begin().integer(id);
  writeOperation(writer, request);
  if (request.controls?.length) writeControls(writer, request.controls);
  writer.end();
}

/** RFC 4511 section 4.11. */
export function writeAbandon(writer: BerWriter, id: number, abandoned: number): void {
  writer.begin().integer(id).integer(abandoned, 0x50).end();
}

/** RFC 4511 section 4.3. */
export function writeUnbind(writer: BerWriter, id: number): void {
  writer.begin().integer(id).string('', 0x42).end();
}

function writeOperation(writer: BerWriter, request: Request): void {
  switch (request.op) {
    case 'search':
      writer
        .begin(0x63)
        .string(request.dn)
        .enumerated(request.scope)
        .enumerated(request.aliases ?? 0);
      writer
        .integer(request.sizeLimit ?? 0)
        .integer(0)
        .boolean(false);
      writeFilter(writer, request.filter);
      writer.strings(request.attributes);
      break;
    case 'bind':
      writer.begin(0x60).integer(VERSION).string(request.dn).string(request.password, 0x80);
      break;
    case 'sasl':
      // The empty credentials ask for the identity that the mechanism itself gives (RFC 4513 section 5.2.3.1).
      writer.begin(0x60).integer(VERSION).string('').strings([request.mechanism, ''], 0xa3);
      break;
    case 'add':
      writer.begin(0x68).string(request.dn).begin();
      for (const attribute of request.attributes) writeAttribute(writer, attribute);
      writer.end();
      break;
    case 'modify':
      writer.begin(0x66).string(request.dn).begin();
      for (const change of request.changes) {
        writeAttribute(writer.begin().enumerated(CHANGE_CODES[change.op]), change);
        writer.end();
      }
      writer.end();
      break;
    case 'delete':
      writer.string(request.dn, 0x4a);
      return;
    case 'rename':
      writer.begin(0x6c).string(request.dn).string(request.rdn).boolean(!request.keepOldRdn);
      if (request.parent !== undefined) writer.string(request.parent, 0x80);
      break;
    case 'compare':
      writer.begin(0x6e).string(request.dn).strings([request.id, request.value]);
      break;
    case 'extended':
      writer.begin(0x77).string(request.oid, 0x80);
      if (request.value !== undefined) writer.string(request.value, 0x81);
      break;
  }
  writer.end();
}

function writeAttribute(writer: BerWriter, { id, values }: WireAttribute): void {
  writer.begin().string(id).strings(values, Tag.SET).end();
}
