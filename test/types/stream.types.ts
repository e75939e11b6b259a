import type { Readable } from "node:stream";
import { expectTypeOf } from "expect-type";
import { circuitBreaker, Stream, toText, Try } from "tryline";
import type { CircuitOpenError, Either, NeedsEnv, TimeoutError } from "tryline";
import { formatEvent, http, lines, ndjson, pages, sse } from "tryline/http";
import type { DecodeError, HttpFailure, ServerSentEvent } from "tryline/http";
import { z } from "zod";

type Env = NeedsEnv<{ port: number }>;
declare const numbers: Stream<number, "no">;
declare const needy: Stream<string, "lost", Env>;
declare const step: Try<boolean, "late", Env>;
declare const either: Either<"refused", Date>;

// Making

declare const web: ReadableStream<Uint8Array>;
declare const generated: AsyncGenerator<string, void>;
declare const file: Readable;
expectTypeOf(Stream.from([1])).toEqualTypeOf<Stream<number, never>>();
expectTypeOf(Stream.from(web)).toEqualTypeOf<Stream<Uint8Array, never>>();
expectTypeOf(Stream.from(() => generated)).toEqualTypeOf<Stream<string, never>>();
expectTypeOf(Stream.from(({ signal }) => Promise.resolve([signal]))).toEqualTypeOf<Stream<AbortSignal, never>>();
expectTypeOf(Stream.from<Buffer>(file)).toEqualTypeOf<Stream<Buffer, never>>();
expectTypeOf(Stream.from(() => needy)).toEqualTypeOf<Stream<string, "lost", Env>>();
expectTypeOf(
  Stream.from(async function* ({ signal }) {
    yield await Promise.resolve(signal.aborted);
  }),
).toEqualTypeOf<Stream<boolean, never>>();
// @ts-expect-error A promise is not lazy.
Stream.from(Promise.resolve([1]));

declare const listAfter: (cursor?: string) => Try<{ items: Date[]; next: string | null }, "gone">;
expectTypeOf(Stream.paginate(undefined, listAfter)).toEqualTypeOf<Stream<Date, "gone">>();
expectTypeOf(Stream.paginate("", (cursor) => listAfter(cursor))).toEqualTypeOf<Stream<Date, "gone">>();
expectTypeOf(Stream.paginate(undefined, (cursor: string | undefined) => listAfter(cursor))).toEqualTypeOf<
  Stream<Date, "gone">
>();
expectTypeOf(
  Stream.paginate(1, (page) => step.map((more) => ({ items: [page], next: more ? page + 1 : undefined }))),
).toEqualTypeOf<Stream<number, "late", Env>>();
// @ts-expect-error The next cursor is of another type.
Stream.paginate(1, (page: number) => listAfter(String(page)));

expectTypeOf(
  Stream.using(
    () => 1,
    () => numbers,
    () => step,
  ),
).toEqualTypeOf<Stream<number, "no" | "late", Env>>();
const one = (): number => 1;
// @ts-expect-error With no release, the resource must be disposable.
Stream.using(one, () => numbers);
expectTypeOf(Stream.merge([numbers, needy])).toEqualTypeOf<Stream<number | string, "no" | "lost", Env>>();

// Transforming

expectTypeOf(numbers.map((n) => Promise.resolve([n]), { concurrency: 2 })).toEqualTypeOf<Stream<number[], "no">>();
expectTypeOf(numbers.flatMap((n) => (n ? needy : either))).toEqualTypeOf<
  Stream<string | Date, "no" | "lost" | "refused", Env>
>();
expectTypeOf(numbers.flatMap(() => Promise.resolve(step))).toEqualTypeOf<Stream<boolean, "no" | "late", Env>>();
// @ts-expect-error An array is neither a step nor a Stream.
numbers.flatMap((n) => [n]);
expectTypeOf(Stream.from([1, null]).filter((n) => n !== null)).toEqualTypeOf<Stream<number, never>>();
expectTypeOf(Stream.from([1, null]).takeWhile((n) => n !== null)).toEqualTypeOf<Stream<number, never>>();
expectTypeOf(numbers.peek(() => step)).toEqualTypeOf<Stream<number, "no" | "late", Env>>();
expectTypeOf(numbers.peek(() => either)).toEqualTypeOf<Stream<number, "no">>();
expectTypeOf(numbers.scan((text, n) => text + String(n), "")).toEqualTypeOf<Stream<string, "no">>();
expectTypeOf(numbers.pipe((it) => it.batch({ size: 2 }))).toEqualTypeOf<Stream<number[], "no">>();
expectTypeOf(numbers.idleTimeout(1)).toEqualTypeOf<Stream<number, "no" | TimeoutError>>();
expectTypeOf(numbers.recoverWith((error, delivered) => (delivered ? Try.failure(error) : needy))).toEqualTypeOf<
  Stream<number | string, "no" | "lost" | Error, Env>
>();
expectTypeOf(numbers).toExtend<Stream<number | string, string, Env>>();

// Ending

expectTypeOf(numbers.forEach(() => either)).toEqualTypeOf<Try<void, "no" | "refused">>();
expectTypeOf(numbers.reduce((sum, n) => sum + n, 0)).toEqualTypeOf<Try<number, "no">>();
expectTypeOf(needy.toArray()).toEqualTypeOf<Try<string[], "lost", Env>>();
expectTypeOf(numbers.toReadableStream()).toEqualTypeOf<Promise<ReadableStream<number>>>();
for await (const item of numbers) expectTypeOf(item).toEqualTypeOf<number>();
// @ts-expect-error Its needs are not met.
void needy.toReadableStream();
// @ts-expect-error A Stream is not a step.
Try.from(numbers);
toText(needy);

// Over HTTP

type Failure = HttpFailure | DecodeError;
const request = http.get("/");
const Row = z.object({ id: z.number() });
expectTypeOf(sse(request, { reconnect: true })).toEqualTypeOf<Stream<ServerSentEvent, Failure>>();
expectTypeOf(sse(request).map(formatEvent)).toEqualTypeOf<Stream<string, Failure>>();
expectTypeOf(lines(request)).toEqualTypeOf<Stream<string, Failure>>();
expectTypeOf(ndjson(request, { maxLength: 9 })).toEqualTypeOf<Stream<unknown, Failure>>();
expectTypeOf(ndjson(request, Row)).toEqualTypeOf<Stream<{ id: number }, Failure>>();
expectTypeOf(pages(request)).toEqualTypeOf<Stream<unknown, Failure>>();
expectTypeOf(pages(request, z.array(Row)).flatMap((rows) => Stream.from(rows))).toEqualTypeOf<
  Stream<{ id: number }, Failure>
>();
const guarded = http.get("/", { policies: [circuitBreaker()] });
expectTypeOf(lines(guarded)).toEqualTypeOf<Stream<string, Failure | CircuitOpenError>>();
expectTypeOf(pages(guarded, Row)).toEqualTypeOf<Stream<{ id: number }, Failure | CircuitOpenError>>();
// @ts-expect-error A reader is not a request.
lines(request.text());
