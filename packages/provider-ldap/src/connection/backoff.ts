const FIRST_DELAY = 50;
const LONGEST_DELAY = 2000;

/** The wait before a retry, counted from 1. It doubles, and is half random so that clients do not return all at once. */
export function backoff(attempt: number): number {
  const ceiling = Math.min(LONGEST_DELAY, FIRST_DELAY * 2 ** (attempt - 1));
  return Math.round((ceiling * (1 + Math.random())) / 2);
}
