import { isObject } from "../runtime/show.js";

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
