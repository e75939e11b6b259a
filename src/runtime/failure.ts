import { show, tagOf } from "./show.js";

/** Why a step gave no value. It is immutable, so runs can share one, and it keeps the error itself untouched. */
export interface Failure {
  /** What handlers see. */
  readonly error: unknown;
  /** What `get()` rejects with. It differs from `error` only when a non-Error was thrown. */
  readonly raw: unknown;
  readonly cancelled?: boolean;
  /** What is known of the way that it took. The runtime only carries it. */
  readonly trail?: unknown;
}

/** How a step ended. `value` counts only if there is no `failure`. */
export interface Outcome {
  readonly failure: Failure | undefined;
  readonly value: unknown;
}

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
});
