const GENERALIZED_TIME: RegExp =
  /^(\d{4})(\d\d)(\d\d)(\d\d)(?:(\d\d)(\d\d)?)?(?:[.,](\d+))?(?:Z|([+-])(\d\d)(\d\d)?)$/;
const MINUTE: number = 60_000;

/** `YYYYMMDDHHMMSS` in UTC; undefined for an invalid date, or a year that has no four digits. */
function digitsOf(date: Date): string | undefined {
  const year = date.getUTCFullYear();
  return year >= 0 && year <= 9999 ? date.toISOString().slice(0, 19).replace(/\D/g, '') : undefined;
}

function fractionOf(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return end === 0 ? '' : `.${digits.slice(0, end)}`;
}

/** A Generalized Time (RFC 4517 section 3.3.13) in UTC, as text that sorts by instant. */
export function normalizeTime(text: string): string | undefined {
  const match = GENERALIZED_TIME.exec(text);
  if (!match) return undefined;
  const [, year, month, day, hour, minute = '00', second = '00', fraction = ''] = match;
  const [sign, offsetHours = '00', offsetMinutes = '00'] = match.slice(8);
  if (Number(second) > 60 || Number(offsetHours) > 23 || Number(offsetMinutes) > 59) return undefined;
  // Seconds stay out of the Date, which knows no leap second.
  const local = new Date(`${year}-${month}-${day}T${hour}:${minute}Z`);
  if (local.getUTCDate() !== Number(day)) return undefined;
  if (!sign) return `${year}${month}${day}${hour}${minute}${second}${fractionOf(fraction)}`;
  const offset = (Number(offsetHours) * 60 + Number(offsetMinutes)) * (sign === '-' ? -MINUTE : MINUTE);
  const utc = digitsOf(new Date(local.getTime() - offset));
  return utc && utc.slice(0, 12) + second + fractionOf(fraction);
}

/** A date as a Generalized Time. It always has a fraction, the form in which Active Directory takes one. */
export function formatTime(date: Date): string | undefined {
  const digits = digitsOf(date);
  return digits && `${digits}${fractionOf(String(date.getUTCMilliseconds()).padStart(3, '0')) || '.0'}Z`;
}
