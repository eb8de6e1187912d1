const LONGEST = 300;

/** Makes text from a user or a server safe to print: short, and with control characters escaped. */
export function printable(text: string): string {
  const short = text.length > LONGEST ? `${text.slice(0, LONGEST)}…` : text;
  return short.replace(/\p{Cc}/gu, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

/** Puts input in a message. */
export function quote(text: string): string {
  return `"${printable(text)}"`;
}
