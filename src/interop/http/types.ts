import type { TimeoutError } from "../../effect/errors/library.js";
import type { RetryOptions } from "../../effect/operators/retry.js";
import type { AnyStep, Awaitable, ErrorOf, NeedsOf, ValueOf } from "../../effect/step.js";
import type { Try, TryContext } from "../../effect/try.js";
import type { DecodeError, HttpError, NetworkError, SchemaIssue } from "./errors.js";

/** The ways in which any request can fail. Reading its body adds `DecodeError`. */
export type HttpFailure = HttpError | NetworkError | TimeoutError;

/** What can stand in a URL. A date is written in ISO 8601. */
type Scalar = string | number | bigint | boolean | Date;

/** A record or a list of pairs, in which `undefined` and `null` take back what the client set. */
export type Fields<Value> =
  Readonly<Record<string, Value | null | undefined>> | Iterable<readonly [string, Value | null | undefined]>;

/** A value, or a function that gives it afresh for each attempt. */
type PerAttempt<T> = T | ((context: TryContext) => Awaitable<T>);

/** The options of a request, or the defaults of a client: those of `fetch` but `signal` and `method`, and these. */
export interface HttpOptions extends Omit<RequestInit, "signal" | "method" | "headers" | "body"> {
  /** What relative URLs are appended to. A URL of another origin is then refused. */
  readonly baseUrl?: string | URL | undefined;
  /** Values for the `:name` parts of the path. One that is missing, empty, `.` or `..` is refused. */
  readonly params?: Readonly<Record<string, Scalar | undefined>> | undefined;
  /** Added to the URL's own query, and merged over the client's. An array repeats its key. */
  readonly query?: Fields<Scalar | readonly (Scalar | null | undefined)[]> | undefined;
  /** Merged over the client's, in any letter case. A function is called for each attempt. */
  readonly headers?: PerAttempt<Fields<string> | RequestInit["headers"]>;
  /** Any body that `fetch` takes. A stream is sent once only, so give a function that opens it if you retry. */
  readonly body?: PerAttempt<RequestInit["body"] | AsyncIterable<Uint8Array>>;
  /** A value to send as JSON, in place of `body`. */
  readonly json?: unknown;
  /** The milliseconds that each attempt may take, body included. Default 30,000. */
  readonly timeout?: number | undefined;
  /** How to repeat attempts whose failure is `retryable`, as for `Try`'s `retry`. Default none. */
  readonly retry?: number | RetryOptions<HttpFailure | DecodeError> | undefined;
  /** The largest body to read, after decompression. Default 128 MiB. */
  readonly maxBytes?: number | undefined;
  /** What to call in place of the global `fetch`. */
  readonly fetch?: ((url: string, init: RequestInit) => Awaitable<Response>) | undefined;
}

/** The part of the Standard Schema interface that `json` uses. zod, valibot, ArkType and others implement it. */
export interface Schema<Output = unknown> {
  readonly "~standard": {
    readonly validate: (
      value: unknown,
    ) => Awaitable<
      { readonly value: Output; readonly issues?: undefined } | { readonly issues: readonly SchemaIssue[] }
    >;
  };
}

/**
 * A request that has not been sent. Run by itself, it drops the body and gives the status and headers. Cancellation
 * aborts it, and no outcome leaves its connection held.
 */
export type HttpRequest = Try<{ status: number; headers: Headers }, HttpFailure> & {
  /** Reads the body as JSON, where an empty body is `undefined`. Anything else fails with `DecodeError`. */
  json(): Try<unknown, HttpFailure | DecodeError>;
  /** Reads the body as JSON and gives what a Standard Schema makes of it. A mismatch fails with `DecodeError`. */
  json<Output>(schema: Schema<Output>): Try<Output, HttpFailure | DecodeError>;
  /** Reads the body as text, by its byte-order mark, or else its declared charset, or else as UTF-8. */
  text(): Try<string, HttpFailure | DecodeError>;
  /** Reads the body as bytes. */
  bytes(): Try<Uint8Array, HttpFailure | DecodeError>;
  /**
   * Hands a live 2xx Response to a step, and closes it when that step ends. Here the default timeout ends at the
   * headers, and `maxBytes` is off unless given.
   */
  response<S extends AnyStep>(
    use: (response: Response) => S | PromiseLike<S>,
  ): Try<ValueOf<S>, HttpFailure | DecodeError | ErrorOf<S>, NeedsOf<S>>;
};

/** Describes requests. Nothing is sent until one is run, and each run sends it afresh. */
export interface HttpClient {
  /** A GET request. */
  readonly get: (url: string | URL, options?: HttpOptions) => HttpRequest;
  /** A HEAD request. */
  readonly head: (url: string | URL, options?: HttpOptions) => HttpRequest;
  /** A POST request. It is not safe to repeat unless it has an `Idempotency-Key` header. */
  readonly post: (url: string | URL, options?: HttpOptions) => HttpRequest;
  /** A PUT request. */
  readonly put: (url: string | URL, options?: HttpOptions) => HttpRequest;
  /** A PATCH request. It is not safe to repeat unless it has an `Idempotency-Key` header. */
  readonly patch: (url: string | URL, options?: HttpOptions) => HttpRequest;
  /** A DELETE request. */
  readonly delete: (url: string | URL, options?: HttpOptions) => HttpRequest;
  /** A client with these defaults over this one's. `headers`, `query` and `params` merge, and the rest replace. */
  readonly create: (defaults?: HttpOptions) => HttpClient;
}
