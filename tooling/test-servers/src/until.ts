import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until the condition gives something truthy, and resolves to that. A condition that throws ends the wait. */
export async function until<T>(
  condition: () => T | Promise<T>,
  what: string = condition.toString(),
  timeout: number = 30_000,
): Promise<NonNullable<T>> {
  const deadline = Date.now() + timeout;
  for (;;) {
    const result = await condition();
    if (result) return result;
    if (Date.now() > deadline) throw new Error(`Waited ${timeout} ms for ${what}`);
    await sleep(10);
  }
}
