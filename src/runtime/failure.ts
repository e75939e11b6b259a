import { show, tagOf } from "./show.js";

/** A place that a failure passed. */
export type Mark =
  | { readonly kind: "named"; readonly label: string }
  /** `branches` has the label of each branch that it cut off, where there is one. */
  | { readonly kind: "timeout"; readonly ms: number; readonly branches: readonly string[] }
  /** `stop` says why it stopped while it had attempts left. */
  | { readonly kind: "retry"; readonly attempts: number; readonly stop?: string | undefined }
  /** A step, with the lines of a stack trace that say where it was built. */
  | { readonly kind: "step"; readonly label: string; readonly frames: readonly string[] };

/** Why a step gave no value. It is immutable, so runs can share one, and it keeps the error itself untouched. */
export interface Failure {
  /** What handlers see. */
  readonly error: unknown;
  /** What `get()` rejects with. It differs from `error` only when a non-Error was thrown. */
  readonly raw: unknown;
  readonly cancelled?: boolean;
  /** The places passed, innermost first. A long trail keeps its two ends. */
  readonly trail?: readonly Mark[] | undefined;
  /** How many marks were dropped from the middle of the trail. */
  readonly omitted?: number | undefined;
  /** Once a run has ended with it: an Error whose stack has the async functions that awaited that run. */
  readonly awaiters?: Error | undefined;
}

/** How a step ended. `value` counts only if there is no `failure`. */
export interface Outcome {
  readonly failure: Failure | undefined;
  readonly value: unknown;
}

/** How many marks each end of a trail keeps. */
export const TRAIL_END = 16;

/** Whether a value is an Error of any realm. Never throws. */
export function isError(value: unknown): value is Error {
  try {
    return value instanceof Error || ["Error", "DOMException"].includes(tagOf(value));
  } catch {
    return false;
  }
}

/** The value itself if it is an Error, or else an Error that has it as `cause`. */
export const toError = (value: unknown): Error =>
  isError(value) ? value : new Error(`Non-Error thrown: ${show(value)}`, { cause: value });

/** A failure that the types know of. It can be any value. */
export const declared = (error: unknown): Failure => ({ error, raw: error });

/** A throw or a rejection. */
export const thrown = (raw: unknown): Failure => ({ error: toError(raw), raw });

/** A cancellation with a reason. */
export const cancelledBy = (reason: unknown): Failure => ({ ...thrown(reason), cancelled: true });

/** Cancels work whose result is no longer wanted. Its signals abort with the platform's default reason. */
export const UNWANTED: Failure = { error: undefined, raw: undefined, cancelled: true };

/** `failure`, with the trail of the failure that it replaces. */
export const replacing = (previous: Failure | undefined, failure: Failure): Failure => ({
  ...failure,
  trail: previous?.trail,
  omitted: previous?.omitted,
});

/** `failure`, with one more mark on its trail. */
export function marked(failure: Failure, mark: Mark): Failure {
  const trail = [...(failure.trail ?? []), mark];
  const dropped = trail.splice(TRAIL_END, trail.length - 2 * TRAIL_END).length;
  return { ...failure, trail, omitted: (failure.omitted ?? 0) + dropped };
}
