/** Runs `action` on the first Ctrl-C or SIGTERM. A second one ends the process as usual. */
export function onInterrupt(action: () => void): void {
  process.once('SIGINT', action).once('SIGTERM', action);
}
