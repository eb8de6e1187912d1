import { BerError, BerReader } from './ber-reader.js';
import { type Control, readControls } from './controls.js';
import { ENTRY_TAG, WireEntry } from './entry.js';

/** What a server said of an operation (RFC 4511 section 4.1.9). */
export interface LdapResult {
  /** The result code: 0 is success, 32 no such object, 49 invalid credentials, and so on. */
  readonly code: number;
  /** When a name was not found, the longest part of it that exists. Otherwise empty. */
  readonly matchedDn: string;
  /** The server's own words, which may be empty. */
  readonly diagnostic: string;
  /** With code 10, the URLs where the operation can go on. */
  readonly referrals: readonly string[];
  /** The response controls. */
  readonly controls: readonly Control[];
}

/** The name and value of an extended or intermediate response (RFC 4511 sections 4.12 and 4.13). */
export interface Extension {
  readonly oid: string | undefined;
  readonly value: Uint8Array | undefined;
}

export interface Intermediate extends Extension {
  readonly controls: readonly Control[];
}

/** The message that ends an operation. */
export interface Response extends LdapResult, Extension {
  readonly tag: number;
}

/** Takes each message as it is decoded. */
export interface ResponseSink {
  entry(id: number, entry: WireEntry): void;
  reference(id: number, urls: string[]): void;
  intermediate(id: number, message: Intermediate): void;
  response(id: number, response: Response): void;
}

const REFERENCE_TAG = 0x73;
const INTERMEDIATE_TAG = 0x79;
const REFERRAL_TAG = 0xa3;
const SASL_CREDENTIALS_TAG = 0x87;
const RESULT_TAGS: ReadonlySet<number> = new Set([0x61, 0x65, 0x67, 0x69, 0x6b, 0x6d, 0x6f, 0x78]);
const NO_REFERRALS: readonly string[] = Object.freeze([]);

/** Decodes one whole message from a server. Throws `BerError` if it is not one. */
export function readMessage(buffer: Buffer, start: number, end: number, sink: ResponseSink): void {
  const message = new BerReader(buffer, start, end);
  message.enter(0x30);
  const id = message.integer();
  const tag = message.peek();
  if (tag === ENTRY_TAG) {
    sink.entry(id, new WireEntry(message));
  } else if (RESULT_TAGS.has(tag)) {
    sink.response(id, readResponse(message, tag));
  } else if (tag === REFERENCE_TAG) {
    sink.reference(id, message.sequence(tag).strings());
  } else if (tag === INTERMEDIATE_TAG) {
    const fields = message.sequence(tag);
    const oid = fields.peek() === 0x80 ? fields.string(0x80) : undefined;
    const value = fields.peek() === 0x81 ? fields.bytes(0x81) : undefined;
    sink.intermediate(id, { oid, value, controls: readControls(message) });
  } else {
    throw new BerError(
      tag === -1 ? 'a message is empty' : `0x${tag.toString(16)} is not the tag of a response`,
    );
  }
}

function readResponse(message: BerReader, tag: number): Response {
  const fields = message.sequence(tag);
  const code = fields.enumerated();
  const matchedDn = fields.string();
  const diagnostic = fields.string();
  const referrals = fields.peek() === REFERRAL_TAG ? fields.sequence(REFERRAL_TAG).strings() : NO_REFERRALS;
  if (fields.peek() === SASL_CREDENTIALS_TAG) fields.skip();
  const oid = fields.peek() === 0x8a ? fields.string(0x8a) : undefined;
  const value = fields.peek() === 0x8b ? fields.bytes(0x8b) : undefined;
  return { tag, code, matchedDn, diagnostic, referrals, controls: readControls(message), oid, value };
}
