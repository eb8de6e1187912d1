import { InvalidAttributeValueException } from '@nomen/naming';
import {
  decodeFileTime,
  decodeGeneralizedTime,
  decodeGuid,
  decodeSid,
  encodeFileTime,
  encodeGeneralizedTime,
  encodeGuid,
  encodeSid,
} from '@nomen/provider-ldap';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

const seed = 4517;
const bytes = (base64) => new Uint8Array(Buffer.from(base64, 'base64'));

describe('value helpers', () => {
  it('read and write a GUID and a SID as Active Directory shows them', () => {
    const guid = ['08ee813a-8f3c-489c-a974-61bb5df4a511', bytes('OoHuCDyPnEipdGG7XfSlEQ==')];
    const sid = [
      'S-1-5-21-891107089-3244301095-3028955550-1103',
      bytes('AQUAAAAAAAUVAAAAETcdNScbYMGeMYq0TwQAAA=='),
    ];
    expect([decodeGuid(guid[1]), encodeGuid(`{${guid[0].toUpperCase()}}`)]).toEqual(guid);
    expect([decodeSid(sid[1]), encodeSid(sid[0])]).toEqual(sid);
  });

  it.each([
    ['20240131235959Z', '2024-01-31T23:59:59.000Z'],
    ['20240131235959.0Z', '2024-01-31T23:59:59.000Z'],
    ['20240131235959,123456Z', '2024-01-31T23:59:59.123Z'],
    ['199412160532-0500', '1994-12-16T10:32:00.000Z'],
    ['2024013112.5+01', '2024-01-31T11:30:00.000Z'],
    ['20161231235960Z', '2017-01-01T00:00:00.000Z'],
    ['000001010000Z', '0000-01-01T00:00:00.000Z'],
  ])('read the generalized time %s', (text, iso) => {
    expect(decodeGeneralizedTime(text).toISOString()).toBe(iso);
  });

  it('read file times, and "never" as undefined', () => {
    expect(decodeFileTime('116444736000000000')).toEqual(new Date(0));
    for (const never of ['0', '9223372036854775807', undefined])
      expect(decodeFileTime(never)).toBeUndefined();
  });

  it('read back whatever they write', () => {
    const date = fc.date({ min: new Date('1601-01-02'), max: new Date('9999-12-31'), noInvalidDate: true });
    const parts = fc.array(fc.nat(2 ** 32 - 1), { minLength: 1, maxLength: 16 });
    const property = fc.property(
      date,
      fc.uint8Array({ minLength: 16, maxLength: 16 }),
      parts,
      (when, guid, sid) => {
        expect(decodeGeneralizedTime(encodeGeneralizedTime(when))).toEqual(when);
        expect(decodeFileTime(encodeFileTime(when))).toEqual(when);
        expect(encodeGuid(decodeGuid(guid))).toEqual(guid);
        expect(decodeSid(encodeSid(`S-1-${sid.join('-')}`))).toBe(`S-1-${sid.join('-')}`);
      },
    );
    fc.assert(property, { seed });
  });

  it.each([
    [decodeGuid, undefined],
    [decodeGuid, new Uint8Array(15)],
    [encodeGuid, 'not-a-guid'],
    [decodeSid, Uint8Array.of(1, 5, 0, 0, 0, 0, 0, 5)],
    [encodeSid, 'S-1-5-4294967296'],
    [decodeGeneralizedTime, '20240230000000Z'],
    [decodeGeneralizedTime, '20240131235959'],
    [encodeGeneralizedTime, new Date(Number.NaN)],
    [decodeFileTime, '-1'],
    [encodeFileTime, new Date('1600-01-01')],
  ])('%o refuses %s', (helper, value) => {
    expect(() => helper(value)).toThrow(InvalidAttributeValueException);
  });
});
