import { adviceOf, keptAdvice } from "../../effect/errors/advice.js";
import { libraryError } from "../../effect/errors/library.js";
import { isObject, ours } from "../../runtime/index.js";

/** One thing that a schema found wrong. */
export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** The server answered with a status outside 2xx. Logs leave out `headers` and `body`, which may echo secrets. */
export class HttpError extends /* @__PURE__ */ libraryError("HttpError") {
  /** The request's method. */
  declare readonly method: string;
  /** The request's origin and path template, with no params or query filled in. */
  declare readonly url: string;
  /** The reply's status. */
  declare readonly status: number;
  /** The reply's headers. */
  declare readonly headers: Headers;
  /** The first 64 KiB of the reply's body: parsed if it is JSON, and otherwise text. */
  declare readonly body: unknown;
  /** Whether `body` is only a part: the reply was longer, stalled or was cut. */
  declare readonly truncated: boolean;
  /** The wait that `Retry-After` or a rate-limit header asks for. */
  declare readonly retryAfterMs: number | undefined;
  /** Whether the status may pass: 408, 425, 429, a 413 that names a wait, or any 5xx but 501 and 505. */
  declare readonly transient: boolean;
  /** Whether it is transient and the request is safe to repeat. */
  declare readonly retryable: boolean;
}

/** No whole reply came: the connection was refused, reset or cut, the name was not found, or a redirect failed. */
export class NetworkError extends /* @__PURE__ */ libraryError("NetworkError") {
  /** The system's or fetch's code, such as `ECONNREFUSED` or `UND_ERR_SOCKET`, if it gave one. */
  declare readonly code: string | undefined;
  /** False where waiting will not help, as with a redirect loop or a bad certificate. */
  declare readonly transient: boolean;
  /** Whether it is transient and the request is safe to repeat. */
  declare readonly retryable: boolean;
}

/** The body of a 2xx reply was not valid text, not JSON, not what the schema wants, or over `maxBytes`. */
export class DecodeError extends /* @__PURE__ */ libraryError("DecodeError") {
  /** The reply's status. */
  declare readonly status: number;
  /** What the schema found wrong. Empty for the other causes. */
  declare readonly issues: readonly SchemaIssue[];
  /** The server is up, so a circuit breaker does not count this. */
  declare readonly transient: false;
  /** The same request would get the same body. */
  declare readonly retryable: false;
}

/** Whether a fault may pass, and whether the request is safe to repeat. */
interface Verdict {
  readonly isTransient: boolean;
  readonly isSafe: boolean;
}

const FINAL: Verdict = { isTransient: false, isSafe: false };

/** Gives a new error its fields, and what `retry` and a circuit breaker go by. */
export const advise = <E extends Error>(error: E, fields?: Partial<E>, { isTransient, isSafe } = FINAL): E =>
  ours(Object.assign(error, fields, { transient: isTransient, retryable: isTransient && isSafe }));

/** Refuses a request that cannot be sent as written. No retry mends that, and it says nothing of the server. */
export function refuse(message: string): never {
  throw advise(new TypeError(message));
}

/**
 * Gives back what a user's own code threw, unchanged. It says nothing of the server, so no breaker counts it, and it is
 * not repeated unless `mayRepeat`. What the error itself says stands, as far as that allows.
 */
export function blameLocally(error: unknown, { mayRepeat }: { mayRepeat: boolean }): unknown {
  if (!isObject(error)) return error;
  const advice = { ...keptAdvice.get(error) };
  if (adviceOf(error, "transient") === undefined) advice.transient = false;
  if (!mayRepeat && error.retryable !== false) advice.retryable = false;
  keptAdvice.set(error, advice);
  return error;
}
