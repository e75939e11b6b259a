import type { Failure } from "../runtime/failure.js";
import type { Fiber } from "../runtime/fiber.js";
import { isObject } from "../runtime/show.js";
import { TimeoutError } from "./errors.js";

/**
 * What an error says about being tried again. One that says nothing takes its cause's word, so that wrapping the
 * failure of an unsafe request does not get it repeated.
 */
export function adviceOf(error: unknown, key: "retryable" | "retryAfterMs" | "transient"): unknown {
  for (let depth = 0; depth < 10 && isObject(error); depth++, error = error.cause) {
    if (error[key] !== undefined) return error[key];
  }
  return undefined;
}

/** An error's `retryAfterMs`, or 0 if that is no positive number. */
export function waitAskedBy(error: unknown): number {
  const asked = adviceOf(error, "retryAfterMs");
  return typeof asked === "number" && asked > 0 ? asked : 0;
}

/** Gives an error that stands for several the most careful of their advice, since a retry repeats them all. */
export function withAdviceOf(errors: unknown[], error: Error): Error {
  const says = (key: "retryable" | "transient") => (each: unknown) => adviceOf(each, key) === false;
  const wait = errors.reduce<number>((most, each) => Math.max(most, waitAskedBy(each)), 0);
  return Object.assign(
    error,
    errors.some(says("retryable")) && { retryable: false },
    errors.length > 0 && errors.every(says("transient")) && { transient: false },
    wait > 0 && { retryAfterMs: wait },
  );
}

/** Notes that `failure` ended a fiber's wait for a request that is not safe to repeat, so that no timeout gets it retried. */
export function forbidRetry(fiber: Fiber, failure: Failure): void {
  // Any deadline above may be the one that the chain ends with. One in another run shows only as the reason.
  for (let above: Fiber | undefined = fiber; above; above = above.parent) above.unrepeatable = true;
  if (failure.cancelled && failure.raw instanceof TimeoutError) Reflect.set(failure.raw, "retryable", false);
}
