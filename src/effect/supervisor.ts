import type { Fiber, Local } from "../runtime/index.js";

/** Whoever runs a chain as a job, which can outlive the process, and so has a say in what is repeated and undone. */
export interface Supervisor {
  /** Whether an error is a message to the job's queue, which no `retry` may hold back. */
  isControlError(error: unknown): boolean;
  /** Told that the work of a fiber and its descendants is about to be done again. */
  discard(attempt: Fiber): void;
  /** Asked before the undo of a step that holds the checkpoints `keys`. After `false`, nothing more is undone. */
  beginUndo(keys: readonly string[], cause: unknown): Promise<boolean>;
  /** Told that the undo has succeeded. */
  endUndo(keys: readonly string[]): Promise<void>;
}

export const SUPERVISOR: Local<Supervisor> = "supervisor";
