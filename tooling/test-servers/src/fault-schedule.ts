import { createHash } from 'node:crypto';

/** `reset` sends RST, `cut` closes in good order, and `stall` goes silent for good. */
export type FaultKind = 'reset' | 'stall' | 'cut';

/** `request` is from the client, `response` from the server. */
export type Direction = 'request' | 'response';

/** Faults at random points. One seed gives the nth connection the same fault at the same byte on every run. */
export interface RandomFaults {
  seed: number;
  /** Default: all three. */
  kinds?: readonly FaultKind[];
  /** How many bytes a connection carries, on average, before its fault. Default 4096. */
  meanBytes?: number;
  /** Default `both`. */
  direction?: Direction | 'both';
}

/** A fault that strikes once `remaining` more bytes have passed in its direction. */
export interface Fault {
  readonly kind: FaultKind;
  readonly direction: Direction;
  remaining: number;
}

/** Gives a function that draws the fault for one connection after another. */
export function faultSchedule(faults: RandomFaults): () => Fault {
  const { seed, kinds = ['reset', 'stall', 'cut'], meanBytes = 4096, direction = 'both' } = faults;
  let drawn = 0;
  return () => {
    const random = createHash('sha256').update(`${seed}:${drawn++}`).digest();
    const coin = random.readUInt8(0) % 2 === 0 ? 'request' : 'response';
    return {
      kind: kinds[random.readUInt16BE(1) % kinds.length] ?? 'reset',
      direction: direction === 'both' ? coin : direction,
      // Exponential, so that every byte is as likely as any other to be the last.
      remaining: Math.floor(-meanBytes * Math.log(1 - random.readUInt32BE(3) / 2 ** 32)),
    };
  };
}
