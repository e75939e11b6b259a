import { libraryError } from "../../effect/errors/library.js";
import { toError } from "../../runtime/index.js";
import { isLastingCode, isUnconnectedCode, TRANSIENT_STATUSES } from "./rules.js";

/** One thing that a schema found wrong. */
export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** The server answered with a status outside 2xx. Logs leave out `headers` and `body`, which may echo secrets. */
export class HttpError extends /* @__PURE__ */ libraryError("HttpError") {
  /** The reply's status. */
  declare readonly status: number;
  /** The reply's headers. */
  declare readonly headers: Headers;
  /** The first 64 KiB of the reply's body: parsed if it is JSON, and otherwise text. */
  declare readonly body: unknown;
  /** The wait that a valid `Retry-After` header asks for. */
  declare readonly retryAfterMs: number | undefined;
  /** Whether the status is 408, 429, 500, 502, 503 or 504. */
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
  Object.assign(error, fields, { transient: isTransient, retryable: isTransient && isSafe });

/** Refuses a request that cannot be sent as written. No retry mends that, and it says nothing of the server. */
export function refuse(message: string): never {
  throw advise(new TypeError(message));
}

/** The wait that a `Retry-After` header asks for. `Date.parse` alone would take "1.5" and "-1" for dates. */
function parseRetryAfter(value: string): number | undefined {
  if (/^\d+$/.test(value)) return 1000 * Number(value);
  // The asctime form names no zone, and means GMT.
  const date = /:\d\d:\d\d (GMT|\d{4})$/.test(value) ? Date.parse(`${value} GMT`) : NaN;
  return date >= 0 ? Math.max(0, date - Date.now()) : undefined;
}

export function httpError(
  prefix: string,
  { status, headers }: Response,
  { body, isSafe }: { body: unknown; isSafe: boolean },
): HttpError {
  const fields = { status, retryAfterMs: parseRetryAfter(headers.get("retry-after") ?? "") };
  const isTransient = TRANSIENT_STATUSES.has(status);
  const error = advise(new HttpError(`${prefix}status ${status}`), fields, { isTransient, isSafe });
  return Object.defineProperties(error, { headers: { value: headers }, body: { value: body } });
}

/** Names a rejection of fetch or of a body. `isSafeIfUnconnected` says that no connection means no request: no redirect came first. */
export function networkError(
  prefix: string,
  thrown: unknown,
  { isSafe, isSafeIfUnconnected = false }: { isSafe: boolean; isSafeIfUnconnected?: boolean },
): NetworkError {
  const error = toError(thrown);
  const cause = (error.cause ?? error) as Error & { readonly [Key in "code" | "data" | "input"]?: unknown };
  const code = typeof cause.code === "string" ? cause.code : undefined;
  const message = cause.message || (code ?? error.message);
  // fetch's cause for a bad Location header holds the request's URL, and that for a garbled reply holds the reply.
  const mayQuote = cause !== error && (cause.data ?? cause.input) !== undefined;
  const verdict = {
    // undici gives a cause with no code when it objects to a redirect or a port.
    isTransient: code ? !isLastingCode(code) : cause === error,
    isSafe: isSafe || (isSafeIfUnconnected && isUnconnectedCode(code ?? "")),
  };
  return advise(
    new NetworkError(prefix + message, { cause: mayQuote ? new Error(message) : cause }),
    { code },
    verdict,
  );
}
