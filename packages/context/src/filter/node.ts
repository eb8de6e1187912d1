import { InvalidSearchFilterException } from '@nomen/exceptions';
import type { AttributeValue } from '@nomen/names';

/** A filter as a read-only tree (RFC 4511 section 4.5.1). A value is a string if it is UTF-8, and bytes if not. */
export type FilterNode =
  | { readonly type: 'and' | 'or'; readonly filters: readonly FilterNode[] }
  | { readonly type: 'not'; readonly filter: FilterNode }
  | { readonly type: 'present'; readonly attribute: string }
  | {
      readonly type: 'equal' | 'greaterOrEqual' | 'lessOrEqual' | 'approximate';
      readonly attribute: string;
      readonly value: AttributeValue;
    }
  | {
      readonly type: 'substrings';
      readonly attribute: string;
      readonly initial?: AttributeValue;
      readonly any: readonly AttributeValue[];
      readonly final?: AttributeValue;
    }
  | {
      readonly type: 'extensible';
      readonly attribute?: string;
      readonly rule?: string;
      readonly dnAttributes: boolean;
      readonly value: AttributeValue;
    };

/** The node of one type. */
export type NodeOf<Type extends FilterNode['type']> = FilterNode & { readonly type: Type };

const MAX_BYTES: number = 4 * 1024 * 1024;
const MAX_LEVELS: number = 256;

/** Refuses a filter of more than 4 MiB. */
export function checkSize(bytes: number): void {
  if (bytes <= MAX_BYTES) return;
  throw new InvalidSearchFilterException(
    'The filter is longer than the limit of 4 MiB. Split it into several searches.',
  );
}

/** Refuses a filter of more than 256 levels. */
export function checkLevel(level: number): void {
  if (level <= MAX_LEVELS) return;
  throw new InvalidSearchFilterException(
    `The filter is nested deeper than the limit of ${MAX_LEVELS} levels. One "&" or "|" can hold any number of filters.`,
  );
}

/** Whether text is an attribute description (RFC 4512 section 2.5), allowing the `_` that real schemas use. */
export function isAttributeId(text: string): boolean {
  return /^\w[\w.;-]*$/.test(text) && !/;(?:;|$)/.test(text);
}
