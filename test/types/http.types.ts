import { type } from "arktype";
import { expectTypeOf } from "expect-type";
import { left, state, Try, type ErrorOf, type NeedsState, type TimeoutError } from "tryline";
import { http, type DecodeError, type HttpError, type HttpFailure, type NetworkError } from "tryline/http";
import { bulkhead, circuitBreaker, hedge, Stream, type CircuitOpenError, type OverloadedError } from "tryline";
import { bearer, type HttpClient, type HttpMiddleware, type HttpOptions, type HttpRequest } from "tryline/http";
import { undiciTransport } from "tryline/undici";
import * as v from "valibot";
import { z } from "zod";

const request = http.create({ baseUrl: new URL("http://127.0.0.1") }).get("/users/:id", { params: { id: 1 } });
type Read<A> = Try<A, HttpFailure | DecodeError>;

expectTypeOf(request.get()).resolves.toEqualTypeOf<{ status: number; headers: Headers }>();
expectTypeOf<ErrorOf<typeof request>>().toEqualTypeOf<HttpError | NetworkError | TimeoutError>();
expectTypeOf(request.json()).toEqualTypeOf<Read<unknown>>();
expectTypeOf(request.text()).toEqualTypeOf<Read<string>>();
expectTypeOf(request.bytes()).toEqualTypeOf<Read<Uint8Array>>();

// A request is a Try wherever one is wanted.
expectTypeOf(request).toExtend<Try<unknown, unknown>>();
const twice = <A, E>(source: Try<A, E>): Try<A, E> => source.retry(1);
expectTypeOf(twice(request)).toEqualTypeOf<Try<{ status: number; headers: Headers }, HttpFailure>>();
const same = <A, E, R>(source: Try<A, E, R>): Try<A, E, R> => source;
expectTypeOf(same(request)).toEqualTypeOf<Try<{ status: number; headers: Headers }, HttpFailure>>();
expectTypeOf(request.pipe(twice)).toEqualTypeOf<Try<{ status: number; headers: Headers }, HttpFailure>>();

expectTypeOf(request.flatMap(() => left("no" as const))).toEqualTypeOf<Try<never, HttpFailure | "no">>();
expectTypeOf(request.recover("HttpError", () => 0).map(String)).toEqualTypeOf<
  Try<string, NetworkError | TimeoutError>
>();

// A reader is a plain Try, so another can take its place.
let reading = request.json();
reading = reading.retry(2);
expectTypeOf(reading).toEqualTypeOf<Read<unknown>>();
expectTypeOf(request.text().withHeaders()).toEqualTypeOf<Read<{ status: number; headers: Headers; value: string }>>();
// @ts-expect-error a bare request gives its headers as it is
request.withHeaders();
// @ts-expect-error this is no request
Try.success(1).withHeaders();

// The failures of policies join the request's.
const breaker = circuitBreaker({ failures: 1 });
const limit = bulkhead({ concurrency: 1 });
const guarded = http.create({ policies: [breaker] });
expectTypeOf(guarded).toEqualTypeOf<HttpClient<CircuitOpenError>>();
expectTypeOf(guarded.get("/").text()).toEqualTypeOf<Try<string, HttpFailure | DecodeError | CircuitOpenError>>();
expectTypeOf(guarded.get("/", { policies: [limit] })).toEqualTypeOf<HttpRequest<CircuitOpenError | OverloadedError>>();
const held = [breaker, limit];
expectTypeOf(http.create({ policies: held })).toEqualTypeOf<HttpClient<CircuitOpenError | OverloadedError>>();
const byHost = http.request("OPTIONS", "/", { policies: ({ url }) => (url.port ? [breaker, limit] : []) });
expectTypeOf(byHost).toEqualTypeOf<HttpRequest<CircuitOpenError | OverloadedError>>();
const inline = http.get("/", { policies: [(attempt) => attempt.timeout(5), hedge({ after: 5 }), same] });
expectTypeOf(inline).toEqualTypeOf<HttpRequest<TimeoutError>>();
// @ts-expect-error a policy cannot change the value
http.get("/", { policies: [(attempt) => attempt.map(() => 1)] });

// Types that are derived from the client stay as they were.
const plain: HttpOptions = { timeout: 1 };
expectTypeOf(http.get("/", plain)).toEqualTypeOf<HttpRequest>();
expectTypeOf<ReturnType<typeof http.create>>().toEqualTypeOf<HttpClient>();
expectTypeOf<ReturnType<HttpClient["get"]>>().toEqualTypeOf<HttpRequest>();
const forward = (...args: Parameters<HttpClient["get"]>) => http.get(...args);
expectTypeOf(forward("/")).toEqualTypeOf<HttpRequest>();

const wrappedGet = (url: string | URL, options?: HttpOptions): HttpRequest => http.get(url, options);
const wrapped: HttpClient = { ...http, get: wrappedGet, create: (options?: HttpOptions) => http.create(options) };
wrapped.put("/", { body: Stream.from([new Uint8Array(1)]) });

const signing: HttpMiddleware = ({ headers, ...rest }, next) => next({ ...rest, headers: new Headers(headers) });
http.create({ middleware: [signing, bearer(Try.success({ token: "t" }))], transport: undiciTransport() });
// @ts-expect-error a login gives a token
bearer(Try.success("t"));

// A schema's output is inferred, not its input.
const zod = request.json(z.object({ id: z.string().transform(async (id) => Number(id)) }));
const valibot = request.json(v.objectAsync({ id: v.pipe(v.string(), v.transform(Number)) }));
const ark = request.json(type({ id: "string.numeric.parse" }));
const optional = request.json(z.string().optional());
expectTypeOf(zod).toEqualTypeOf<Read<{ id: number }>>();
expectTypeOf(valibot).toEqualTypeOf<Read<{ id: number }>>();
expectTypeOf(ark).toEqualTypeOf<Read<{ id: number }>>();
expectTypeOf(optional).toEqualTypeOf<Read<string | undefined>>();

const recovered = request.text().recover("HttpError", (error) => error.status);
expectTypeOf(recovered).toEqualTypeOf<Try<string | number, NetworkError | TimeoutError | DecodeError>>();

const counted = request.response(async (response) => state((total: number) => [total + 1, response.ok]));
expectTypeOf(counted).toEqualTypeOf<Try<boolean, HttpFailure | DecodeError, NeedsState<number>>>();
const refused = request.response(() => left("no" as const));
expectTypeOf(refused).toEqualTypeOf<Try<never, HttpFailure | DecodeError | "no">>();

const generated = Try.gen(function* () {
  return (yield* request).status;
});
expectTypeOf(generated).toEqualTypeOf<Try<number, HttpFailure>>();

http.post(new URL("http://127.0.0.1"), {
  query: { tags: ["a", 1], since: new Date(), page: undefined },
  headers: async ({ signal }) => ({ "x-live": String(signal.aborted), "x-gone": undefined }),
  body: () => new FormData(),
  retry: { when: (error) => error.name === "HttpError" },
  redirect: "manual",
  fetch,
});
http.get("/", { query: new URLSearchParams(), headers: new Headers() });
http.get("/", { headers: [["a", "b"]] });

// @ts-expect-error the signal belongs to the run
http.get("/", { signal: AbortSignal.abort() });
// @ts-expect-error a nested object has no form in a query
http.get("/", { query: { filter: { a: 1 } } });
// @ts-expect-error an object is sent with `json`
http.post("/", { body: { a: 1 } });
// @ts-expect-error a type argument is no check: give a schema
request.json<{ id: number }>();
// @ts-expect-error the callback must give a step
request.response((response) => response.text());
// @ts-expect-error a bare request decodes nothing
request.recover("DecodeError", () => 0);

// A Try with the readers can stand in for a request, as in a test's fake.
declare const readers: Pick<HttpRequest, "json" | "text" | "bytes" | "response">;
const answered = Try.success({ status: 200, headers: new Headers() });
expectTypeOf(Object.assign(answered, readers)).toExtend<HttpRequest>();
