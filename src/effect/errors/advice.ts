import { isObject, ours, ownErrors, shared } from "../../runtime/index.js";
import { TimeoutError } from "./library.js";

const MAX_CAUSES = 10;

/** Marks an error whose `cause` only tells what came before it, and so gives it no advice. */
const CAUSE_IS_HISTORY: unique symbol = /* @__PURE__ */ Symbol.for("tryline.causeIsHistory");

/** Advice on errors that are not the library's, and so may not be changed. It goes before their own. */
export const keptAdvice = /* @__PURE__ */ shared("advice", new WeakMap<object, Record<string, unknown>>());

/**
 * What an error says about being tried again. One that says nothing takes its cause's word, so that wrapping the
 * failure of an unsafe request does not get it repeated.
 */
export function adviceOf(error: unknown, key: "retryable" | "retryAfterMs" | "transient"): unknown {
  for (let depth = 0; depth < MAX_CAUSES && isObject(error); depth++, error = error.cause) {
    const advice = keptAdvice.get(error)?.[key] ?? error[key];
    if (advice !== undefined) return advice;
    if (CAUSE_IS_HISTORY in error) break;
  }
  return undefined;
}

/** For retries that were cancelled with `reason`: if that is a deadline's error, gives it the last failure as its cause. The innermost series comes first, and wins. */
export function noteLastError(reason: unknown, last: unknown): void {
  if (!(reason instanceof TimeoutError) || !ownErrors.has(reason) || "cause" in reason || reason === last) return;
  Object.defineProperties(reason, { cause: { value: last, writable: true }, [CAUSE_IS_HISTORY]: {} });
}

/** An error's `retryAfterMs`, or 0 if that is no positive number. */
export function waitAskedBy(error: unknown): number {
  const asked = adviceOf(error, "retryAfterMs");
  return typeof asked === "number" && asked > 0 ? asked : 0;
}

/** Gives an error that stands for several the most careful of their advice, since a retry repeats them all. */
export function withAdviceOf(errors: unknown[], error: Error): Error {
  const advice: { retryable?: false; transient?: false; retryAfterMs?: number } = {};
  if (errors.some((each) => adviceOf(each, "retryable") === false)) advice.retryable = false;
  if (errors.length > 0 && errors.every((each) => adviceOf(each, "transient") === false)) advice.transient = false;
  const longestWait = errors.reduce<number>((longest, each) => Math.max(longest, waitAskedBy(each)), 0);
  if (longestWait > 0) advice.retryAfterMs = longestWait;
  return ours(Object.assign(error, advice));
}
