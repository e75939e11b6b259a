import type { TimeoutError } from "../../effect/errors/library.js";
import type { RetryOptions } from "../../effect/operators/retry.js";
import type { AnyStep, Awaitable, ErrorOf, NeedsOf, Step, ValueOf } from "../../effect/step.js";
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

/** A policy, or any other function from a Try to a Try that leaves the value as it is. */
type AttemptPolicy = (attempt: Try<Reply, never>) => Step<Reply, unknown>;

/** Whatever an attempt gives. A policy cannot make one up. */
type Reply = { readonly "~reply": true };

/** The failures that some policies add. */
type AddedBy<P extends Policies> = Policies extends P ? never : FailureOf<P[number]>;
type Policies = readonly AttemptPolicy[];
type FailureOf<P> = P extends AttemptPolicy
  ? P extends { readonly "~adds"?: [infer F] }
    ? unknown extends F
      ? ErrorOf<ReturnType<P>>
      : F
    : ErrorOf<ReturnType<P>>
  : never;

/** What a middleware is given, and hands to `next`. */
export type MiddlewareRequest = {
  readonly method: string;
  readonly url: string;
  readonly headers: Headers;
  /** As it was given, but for `json`, which is text by now. */
  readonly body: RequestInit["body"] | AsyncIterable<Uint8Array>;
  /** Aborts when the attempt is cancelled or runs out of time. */
  readonly signal: AbortSignal;
  /** Counted from 1. */
  readonly attempt: number;
};

/**
 * Stands between an attempt and the network. It may change the request, call `next` any number of times, and give any
 * Response. One that it drops is closed, and what it throws stays as it is.
 */
export type HttpMiddleware = (
  request: MiddlewareRequest,
  next: (request: MiddlewareRequest) => Promise<Response>,
) => Awaitable<Response>;

/** What sends requests in place of `fetch`. */
export type Transport = { readonly "~send": unknown };

/** Options with any policies. */
export type Options = HttpOptions<Policies>;

/**
 * The options of a request, or the defaults of a client: those of `fetch` but `signal` and `method`, and these. `P` is
 * the type of the `policies`.
 */
export interface HttpOptions<P extends Policies = never> extends Omit<
  RequestInit,
  "signal" | "method" | "headers" | "body"
> {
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
  /** What to send through in place of `fetch`, such as `undiciTransport()`. */
  readonly transport?: Transport | undefined;
  /** Whether the request is safe to repeat, in place of what its method says. */
  readonly idempotent?: boolean | undefined;
  /** Piped around each attempt and its `timeout`, inside `retry`. A child client's come outside its parent's. */
  readonly policies?: P | ((request: { readonly method: string; readonly url: URL }) => P) | undefined;
  /** Each attempt goes through these, first to last. A child client's run inside its parent's. */
  readonly middleware?: readonly HttpMiddleware[] | undefined;
  /** Headers to drop, like `Authorization`, at a redirect to another origin. They add to the client's. */
  readonly secretHeaders?: readonly string[] | undefined;
  /** What to call in place of `JSON.parse`, as for 64-bit ids. */
  readonly parseJson?: ((text: string) => unknown) | undefined;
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

/** An overload that no call matches and no error message mentions. Any method satisfies it, so a plain Try does too. */
type Inert<N> = (...args: [never, never, never, never, never, never, never, never, never, N]) => unknown;

/**
 * Given a Try with more members where a `Try<A, E>` is wanted, the compiler infers `E` from each method's last overloads,
 * and from these methods' it gets `unknown`. So it is given as many that say nothing.
 */
type ExactInference = Record<
  "flatMap" | "recover" | "recoverWith" | "mapFailureWith" | "withHeaders",
  Inert<0> & Inert<1> & Inert<2> & Inert<3> & Inert<4> & Inert<5> & Inert<6> & Inert<7>
>;

/**
 * A request that has not been sent. Run by itself, it drops the body and gives the status and headers. Cancellation
 * aborts it, and no outcome leaves its connection held. `F` is what its policies can fail with.
 */
export type HttpRequest<F = never> = Try<{ status: number; headers: Headers }, HttpFailure | F> &
  ExactInference & {
    /** Reads the body as JSON, where an empty body is `undefined`. Anything else fails with `DecodeError`. */
    json(): Try<unknown, HttpFailure | DecodeError | F>;
    /** Reads the body as JSON and gives what a Standard Schema makes of it. A mismatch fails with `DecodeError`. */
    json<Output>(schema: Schema<Output>): Try<Output, HttpFailure | DecodeError | F>;
    /** Reads the body as text, by its byte-order mark, or else its declared charset, or else as UTF-8. */
    text(): Try<string, HttpFailure | DecodeError | F>;
    /** Reads the body as bytes. */
    bytes(): Try<Uint8Array, HttpFailure | DecodeError | F>;
    /**
     * Hands a live 2xx Response to a step, and closes it when that step ends. Here the default timeout ends at the
     * headers, and `maxBytes` is off unless given.
     */
    response<S extends AnyStep>(
      use: (response: Response) => S | PromiseLike<S>,
    ): Try<ValueOf<S>, HttpFailure | DecodeError | F | ErrorOf<S>, NeedsOf<S>>;
  };

/** Declared as methods, so that a wrapper which knows only the plain `HttpOptions` can stand in for one. */
type Methods<F> = {
  verb<P extends Policies>(this: void, url: string | URL, options?: HttpOptions<P>): HttpRequest<F | AddedBy<P>>;
  create<P extends Policies>(this: void, defaults?: HttpOptions<P>): HttpClient<F | AddedBy<P>>;
};

/** Describes requests. Nothing is sent until one is run, and each run sends it afresh. `F` is what its policies can fail with. */
export interface HttpClient<F = never> {
  /** A GET request. */
  readonly get: Methods<F>["verb"];
  /** A HEAD request. */
  readonly head: Methods<F>["verb"];
  /** A POST request. It is not safe to repeat unless it has an `Idempotency-Key` header. */
  readonly post: Methods<F>["verb"];
  /** A PUT request. */
  readonly put: Methods<F>["verb"];
  /** A PATCH request. It is not safe to repeat unless it has an `Idempotency-Key` header. */
  readonly patch: Methods<F>["verb"];
  /** A DELETE request. */
  readonly delete: Methods<F>["verb"];
  /** A request of any method. Those that RFC 9110 does not call idempotent are not safe to repeat. */
  readonly request: <P extends Policies>(
    method: string,
    url: string | URL,
    options?: HttpOptions<P>,
  ) => HttpRequest<F | AddedBy<P>>;
  /** A client with these defaults over this one's. `headers`, `query` and `params` merge, lists add up, and the rest replace. */
  readonly create: Methods<F>["create"];
}
