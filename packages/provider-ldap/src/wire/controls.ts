import { BerReader, Tag } from './ber-reader.js';
import { BerWriter } from './ber-writer.js';

/** Extra information on a request or a response (RFC 4511 section 4.1.11). */
export interface Control {
  /** The control's type, such as `'1.2.840.113556.1.4.417'`. */
  readonly oid: string;
  /** Whether a server that does not know the control must refuse the request. Default: false. */
  readonly critical?: boolean | undefined;
  /** The encoded value, for a control that has one. */
  readonly value?: Uint8Array | undefined;
}

const CONTROLS_TAG: number = 0xa0;
const NO_CONTROLS: readonly Control[] = Object.freeze([]);

export const PAGED_RESULTS: string = '1.2.840.113556.1.4.319';
const SORT_REQUEST: string = '1.2.840.113556.1.4.473';
export const PASSWORD_POLICY: string = '1.3.6.1.4.1.42.2.27.8.5.1';

export function writeControls(writer: BerWriter, controls: readonly Control[]): void {
  writer.begin(CONTROLS_TAG);
  for (const { oid, critical, value } of controls) {
    writer.begin().string(oid);
    if (critical) writer.boolean(true);
    if (value) writer.string(value);
    writer.end();
  }
  writer.end();
}

/** Reads the controls that end a message, if it has any. */
export function readControls(message: BerReader): readonly Control[] {
  if (message.peek() !== CONTROLS_TAG) return NO_CONTROLS;
  const controls: Control[] = [];
  for (const list = message.sequence(CONTROLS_TAG); list.peek() !== -1; ) {
    const fields = list.sequence();
    const oid = fields.string();
    const critical = fields.peek() === Tag.BOOLEAN && fields.boolean();
    controls.push({ oid, critical, value: fields.peek() === Tag.OCTET_STRING ? fields.bytes() : undefined });
  }
  return controls;
}

/** A reader for the fields of a control whose value is a sequence, or undefined if there is no such control. */
export function controlFields(controls: readonly Control[], oid: string): BerReader | undefined {
  const value = controls.find((control) => control.oid === oid)?.value;
  return value && new BerReader(value).sequence();
}

/** Asks for one page (RFC 2696). It is not critical, so a server that cannot page sends everything. */
export function pageControl(size: number, cookie: Uint8Array | undefined): Control {
  const fields = new BerWriter(64).begin().integer(size);
  return {
    oid: PAGED_RESULTS,
    value: fields
      .string(cookie ?? '')
      .end()
      .take(),
  };
}

/** The cookie that asks for the next page, or undefined after the last. */
export function pageCookie(controls: readonly Control[]): Uint8Array | undefined {
  const fields = controlFields(controls, PAGED_RESULTS);
  fields?.skip();
  const cookie = fields?.bytes();
  return cookie?.length ? cookie : undefined;
}

/** One key of a server-side sort. */
export interface WireSortKey {
  readonly id: string;
  readonly descending?: boolean | undefined;
  readonly rule?: string | undefined;
}

/** Asks for sorted results or none (RFC 2891). */
export function sortControl(keys: readonly WireSortKey[]): Control {
  const writer = new BerWriter().begin();
  for (const { id, descending, rule } of keys) {
    writer.begin().string(id);
    if (rule !== undefined) writer.string(rule, 0x80);
    if (descending) writer.boolean(true, 0x81);
    writer.end();
  }
  return { oid: SORT_REQUEST, critical: true, value: writer.end().take() };
}

/** The error number in a password policy response (draft-behera-ldap-password-policy section 6.2). */
export function passwordPolicyError(controls: readonly Control[]): number | undefined {
  const fields = controlFields(controls, PASSWORD_POLICY);
  if (fields?.peek() === 0xa0) fields.skip();
  return fields?.peek() === 0x81 ? fields.integer(0x81) : undefined;
}
