import { unicodeEscape } from './messages.js';
import { each, type Layout } from './print.js';

/** What `JSON.stringify` leaves alone, but a terminal may act on. */
const UNSAFE_IN_JSON: RegExp = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g;

export function toJson(value: unknown, indent?: number): string {
  return JSON.stringify(value, undefined, indent).replace(UNSAFE_IN_JSON, unicodeEscape);
}

/** One array, or JSON Lines. Either way an item takes one line. */
export function json(format: 'json' | 'jsonl'): Layout<unknown> & { readonly closes?: boolean } {
  if (format === 'jsonl') return each((item) => `${toJson(item)}\n`);
  let started = false;
  return {
    closes: true,
    item(item: unknown): string {
      const before = started ? ',\n' : '[\n';
      started = true;
      return before + toJson(item);
    },
    end: () => (started ? '\n]\n' : '[]\n'),
  };
}
