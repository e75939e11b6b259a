import { shared, type Callback, type Failure, type Fiber } from "../../runtime/index.js";

// Operators tell of the places that a failure passes, for `explain`. The work of keeping that trail comes with those who
// read it (inspect/trail-keeper.ts), so a bundle that has no reader neither holds nor runs it.

/** Why `retry` stopped while it had attempts left. */
export const enum RetryStop {
  Unwanted,
  MaxDelay,
  Budget,
}

export const enum MarkKind {
  Named,
  Yield,
  Timeout,
  Retry,
  Step,
}

/** A place that a failure passed. */
export type Mark =
  | { readonly kind: MarkKind.Named; readonly label: string }
  /** A generator that the failure is about to be thrown into. `atYield` follows. */
  | { readonly kind: MarkKind.Yield }
  /** `branches` has the label of each branch that it cut off, where there is one. */
  | { readonly kind: MarkKind.Timeout; readonly ms: number; readonly branches: readonly string[] | undefined }
  | { readonly kind: MarkKind.Retry; readonly attempts: number; readonly stop: RetryStop | undefined }
  /** A step, with the lines of a stack trace that say where it was built. */
  | { readonly kind: MarkKind.Step; readonly label: string; readonly frames: readonly string[] };

export interface TrailKeeper {
  /** Gives `failure`, with one more mark on its trail. */
  mark(failure: Failure, mark: Mark): Failure;
  /** Told from inside the `yield*` of the latest such mark, by the function `callee` that the generator has called. */
  atYield(callee: Callback): void;
  /** Told before a handler is given `failure`, since that may fail with the same error again. */
  handling(fiber: Fiber, failure: Failure): void;
  /** Gives the innermost label of each branch of `fiber`, which a deadline is about to cut off. */
  branchesOf(fiber: Fiber): string[];
  /** Told of the failure whose error a runner rejects with. */
  rejected(failure: Failure): void;
  /** Gives the failure that a run has ended with, with the async functions that await the caller on its trail. */
  awaited(failure: Failure): Failure;
}

export const trails = /* @__PURE__ */ shared<{ keeper?: TrailKeeper }>("trails", {});

/** `failure`, with one more mark if trails are kept. */
export const marked = (failure: Failure, mark: Mark): Failure => trails.keeper?.mark(failure, mark) ?? failure;
