import { domainToASCII } from 'node:url';
import { InvalidNameException } from '@nomen/exceptions';

/** Printable ASCII less the dot, and the backslash, with which a label could swallow the dot after it. */
const LABEL: RegExp = /^[!-\-/-[\]-~]{1,63}$/;
const INTERNATIONAL: RegExp = /^xn--|\P{ASCII}/iu;
/** RFC 1035 section 2.3.4, as text. */
const MAX_LENGTH: number = 253;

/** A name's labels from the top down, as they go on the wire. A component may hold several, as in `a.b`. */
export function labelsOf(components: readonly string[]): string[] {
  const labels: string[] = components
    .flatMap((component: string): string[] =>
      component
        .replace(/(?<=.)\.$/, '')
        .split('.')
        .reverse(),
    )
    .map((label: string): string => {
      const ascii: string = INTERNATIONAL.test(label) ? domainToASCII(label) : label.toLowerCase();
      if (LABEL.test(ascii)) return ascii;
      throw new InvalidNameException(
        `${JSON.stringify(label.slice(0, 70))} is not a DNS label. Give 1 to 63 characters, with no space or backslash.`,
      );
    });
  const length: number = labels.join('.').length;
  if (length <= MAX_LENGTH) return labels;
  throw new InvalidNameException(
    `A domain name has at most ${MAX_LENGTH} characters, and this one has ${length}.`,
  );
}
