import { libraryError } from "../../effect/errors.js";

/** One thing that a schema found wrong. */
export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

/** The wait that a `Retry-After` header asks for. `Date.parse` alone would take "1.5" and "-1" for dates. */
function parseRetryAfter(value: string): number | undefined {
  if (/^\d+$/.test(value)) return Number(value) * 1000;
  // The asctime form names no zone, and means GMT.
  const ms = /^[A-Z].+:\d\d:\d\d (GMT|\d{4})$/.test(value) ? Date.parse(value.replace(/( GMT)?$/, " GMT")) : NaN;
  return ms ? Math.max(0, ms - Date.now()) : undefined;
}

/** The server answered with a status outside 2xx. Logs leave out `headers` and `body`, which may echo secrets. */
export class HttpError extends /* @__PURE__ */ libraryError("HttpError") {
  /** Whether the status is 408, 429, 500, 502, 503 or 504. */
  readonly transient: boolean;
  /** Whether it is transient and the request is safe to repeat. */
  readonly retryable: boolean;
  /** The wait that a valid `Retry-After` header asks for. */
  readonly retryAfterMs: number | undefined;
  /** The reply's status. */
  readonly status: number;
  readonly #headers: Headers;
  readonly #body: unknown;

  constructor(message: string, reply: { status: number; headers: Headers }, body?: unknown, safeToRepeat = false) {
    super(message);
    this.status = reply.status;
    this.#headers = reply.headers;
    this.#body = body;
    this.transient = [408, 429, 500, 502, 503, 504].includes(reply.status);
    this.retryable = this.transient && safeToRepeat;
    this.retryAfterMs = parseRetryAfter(reply.headers.get("retry-after") ?? "");
  }

  /** The reply's headers. */
  get headers(): Headers {
    return this.#headers;
  }

  /** The first 64 KiB of the reply's body: parsed if it is JSON, and otherwise text. */
  get body(): unknown {
    return this.#body;
  }
}

/** No whole reply came: the connection was refused, reset or cut, the name was not found, or a redirect failed. */
export class NetworkError extends /* @__PURE__ */ libraryError("NetworkError") {
  constructor(
    message: string,
    options?: { cause?: unknown },
    /** The system's or fetch's code, such as `ECONNREFUSED` or `UND_ERR_SOCKET`, if it gave one. */
    readonly code?: string,
    /** False where waiting will not help, as with a redirect loop or a bad certificate. */
    readonly transient = true,
    /** Whether it is transient and the request is safe to repeat. */
    readonly retryable = false,
  ) {
    super(message, options);
  }
}

/** The body of a 2xx reply was not valid text, not JSON, not what the schema wants, or over `maxBytes`. */
export class DecodeError extends /* @__PURE__ */ libraryError("DecodeError") {
  /** The server is up, so a circuit breaker does not count this. */
  readonly transient = false;
  /** The same request would get the same body. */
  readonly retryable = false;

  constructor(
    message: string,
    /** The reply's status. */
    readonly status: number,
    /** What the schema found wrong. Empty for the other causes. */
    readonly issues: readonly SchemaIssue[] = [],
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

/** Refuses a request that cannot be sent as written. No retry mends that, and it says nothing of the server. */
export function refuse(message: string): never {
  throw Object.assign(new TypeError(message), { transient: false, retryable: false });
}

/** Names a rejection of fetch or of a body. `unsent` says that a failure to connect shows that no server saw the request. */
export function networkError(prefix: string, error: Error, safe: boolean, unsent?: boolean): NetworkError {
  const cause = (error.cause ?? error) as Error & { readonly code?: string };
  const { code = "", message } = cause;
  // undici gives a cause with no code when it objects to a redirect or a port.
  const transient = code ? !/_ARG|_URL|_REQ_|SUPPORTED|CERT|_SSL_WRONG|^UNABLE|^Z_/.test(code) : cause === error;
  return new NetworkError(
    prefix + (message || code || error.message),
    // The error for a bad Location header holds the whole URL of the request.
    code === "ERR_INVALID_URL" ? {} : { cause },
    code || undefined,
    transient,
    transient && (safe || (!!unsent && /REFUSED|NOTFOUND|EAI_|CONNECT_/.test(code))),
  );
}
