import { setFlagsFromString } from 'node:v8';

/** For long streams. Their live data is small, and V8 would let garbage grow to four times its size. */
export function keepHeapSmall(): void {
  setFlagsFromString('--heap-growing-percent=40');
}
