import { InterruptedNamingException, NamingException } from '@nomen/exceptions';
import type { Call } from '@nomen/spi';
import type { Editor } from './editor.js';
import { isBusy, leavesDoubt, storeProblem } from './errors.js';
import { reportLock, retryDelay } from './locks.js';

/** What the queue needs of a store. */
export interface Committer {
  readonly path: string;
  /** Runs `edits` in a transaction, and returns once it is on disk. */
  commit(edits: (editor: Editor) => void): void;
}

interface Write {
  readonly edit: (editor: Editor) => void;
  readonly call: Call;
  readonly resolve: () => void;
  readonly reject: (error: unknown) => void;
  refusal: NamingException | undefined;
}

/** Bounds how long one commit holds the lock and the event loop. */
const MAX_WRITES: number = 8192;

/** Applies writes in the order of their calls. Those that wait together share one commit. */
export class CommitQueue {
  readonly #store: Committer;
  #waiting: Write[] = [];
  /** How many of the first writes get a commit each, to find which of them made a shared one fail. */
  #suspects: number = 0;
  #scheduled: boolean = false;

  constructor(store: Committer) {
    this.#store = store;
  }

  get idle(): boolean {
    return !this.#scheduled;
  }

  /** Resolves once the edit is on disk. */
  add(edit: (editor: Editor) => void, call: Call): Promise<void> {
    return new Promise((resolve: Write['resolve'], reject: Write['reject']): void => {
      this.#waiting.push({ edit, call, resolve, reject, refusal: undefined });
      if (this.#scheduled) return;
      this.#scheduled = true;
      setImmediate((): void => this.#run());
    });
  }

  #run(): void {
    const taken = this.#waiting.splice(0, this.#suspects > 0 ? 1 : MAX_WRITES);
    const writes = taken.filter(({ call, reject }: Write): boolean => {
      if (call.aborted) reject(new InterruptedNamingException('The call ended before its turn to write.'));
      return !call.aborted;
    });
    const outcome = writes.length > 0 ? this.#commit(writes) : 'settled';
    if (outcome !== 'settled') this.#waiting = writes.concat(this.#waiting);
    if (outcome === 'spoiled') this.#suspects = writes.length;
    else if (outcome === 'settled' && this.#suspects > 0) this.#suspects--;

    if (this.#waiting.length === 0) this.#scheduled = false;
    else if (outcome === 'locked') setTimeout((): void => this.#run(), retryDelay());
    else setImmediate((): void => this.#run());
  }

  #commit(writes: readonly Write[]): 'settled' | 'locked' | 'spoiled' {
    const { path } = this.#store;
    try {
      this.#store.commit((editor: Editor): void => {
        for (const write of writes) write.refusal = apply(write, editor);
      });
    } catch (error) {
      if (isBusy(error)) {
        for (const { call } of writes) reportLock(call, error, path);
        return 'locked';
      }
      const inDoubt = leavesDoubt(error);
      if (writes.length > 1 && !inDoubt) return 'spoiled';
      for (const { call, reject } of writes) {
        call.inDoubt = inDoubt;
        reject(storeProblem(error, path));
      }
      return 'settled';
    }
    for (const { call, refusal, resolve, reject } of writes) {
      // An abort can still come before the caller hears of the commit.
      call.inDoubt = !refusal;
      if (refusal) reject(refusal);
      else resolve();
    }
    return 'settled';
  }
}

/** An edit that is refused before it changes anything leaves the others' transaction sound. */
function apply({ edit }: Write, editor: Editor): NamingException | undefined {
  const { steps } = editor;
  try {
    edit(editor);
    return undefined;
  } catch (error) {
    if (error instanceof NamingException && editor.steps === steps) return error;
    throw error;
  }
}
