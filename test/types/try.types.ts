import { expectTypeOf } from "expect-type";
import {
  bulkhead,
  cache,
  circuitBreaker,
  hedge,
  left,
  rateLimit,
  right,
  state,
  stream,
  TaggedError,
  Try,
} from "tryline";
import { fail, none, ok } from "tryline";
import type { CircuitOpenError, Either, NeedsState, NoSuchElementException, OverloadedError } from "tryline";
import {
  TimeoutError,
  ValidationError,
  type ErrorOf,
  type NeedsOf,
  type Settled,
  type Step,
  type ValueOf,
} from "tryline";

/** A step's three types. Comparing these is exact, and much quicker than comparing whole Trys. */
declare function typesOf<S extends Step<unknown, unknown, unknown>>(step: S): [ValueOf<S>, ErrorOf<S>, NeedsOf<S>];

class NotFound extends TaggedError("NotFound")<{ id: string }> {}
class Denied extends TaggedError("Denied") {}
class Busy extends TaggedError("Busy")<{ wait?: number }> {}
class Plain extends Error {}

declare const user: Try<string, NotFound | Denied>;
declare const maybeText: Try<string | undefined, never>;
const one = Try.success(1);
const count = state<number, boolean>((n) => [n + 1, true]);

// Making
expectTypeOf(typesOf(Try.of(async ({ signal }) => signal.aborted))).toEqualTypeOf<[boolean, never, never]>();
expectTypeOf(typesOf(Try.failure<number>(new Error()))).toEqualTypeOf<[number, Error, never]>();
expectTypeOf(typesOf(Try.failure(new Denied()))).toEqualTypeOf<[never, Denied, never]>();
expectTypeOf(typesOf(Try.from(count))).toEqualTypeOf<[boolean, never, NeedsState<number>]>();
expectTypeOf(typesOf(Try.combine(one, user, async (n, text) => text.repeat(n)))).toEqualTypeOf<
  [string, NotFound | Denied, never]
>();
// @ts-expect-error the combiner's arguments are checked
Try.combine(one, (text: string) => text);
// @ts-expect-error a promise is no step
Try.from(Promise.resolve(1));

// Tagged errors
expectTypeOf(new NotFound({ id: "1", cause: 1 }).name).toEqualTypeOf<"NotFound">();
expectTypeOf(new Busy().wait).toEqualTypeOf<number | undefined>();
// @ts-expect-error a required field is missing
new NotFound();

// Covariance
export const widened: Try<number | string, Error, NeedsState<number>> = one;
// @ts-expect-error a declared failure cannot be forgotten
export const forgotten: Try<string, NotFound> = user;
// @ts-expect-error nor can a need
export const needless: Try<boolean> = Try.from(count);

// Transforming
expectTypeOf(typesOf(one.map(async (n) => [n]))).toEqualTypeOf<[number[], never, never]>();
expectTypeOf(typesOf(one.mapIf((n) => n > 0, String))).toEqualTypeOf<[number | string, never, never]>();
expectTypeOf(typesOf(one.flatMapIf(Boolean, () => user))).toEqualTypeOf<[number | string, NotFound | Denied, never]>();
expectTypeOf(typesOf(one.flatMap(async (n) => (n > 1 ? left(new Busy()) : n > 0 ? count : user)))).toEqualTypeOf<
  [boolean | string, Busy | NotFound | Denied, NeedsState<number>]
>();
expectTypeOf(typesOf(maybeText.filter((text) => text !== undefined))).toEqualTypeOf<
  [string, NoSuchElementException, never]
>();
expectTypeOf(
  typesOf(
    maybeText.filterNot(
      (text) => text === undefined,
      () => new Busy(),
    ),
  ),
).toEqualTypeOf<[string, Busy, never]>();
// @ts-expect-error a plain value is no step
one.flatMap((n) => n + 1);

// Explicit type arguments, as try-typescript's signatures have them
export const explicit: Try<string>[] = [
  Try.of<string>(async () => "a"),
  Try.success<string>("a"),
  one.map<string>(async (n) => String(n)),
  one.flatMap<string>(() => Try.success("a")),
  user.recover<string>(() => "a"),
  user.recoverWith<string>(() => Try.success("a")),
  user.mapFailure<Plain, Denied>(() => new Denied()),
  user.mapFailureWith<Plain, Denied>(Plain, () => new Denied()),
  Try.combine<[number, number], string>(one, one, (a, b) => String(a + b)),
  user.filter(Boolean, (text) => {
    throw new Error(text);
  }),
];

// Observing
expectTypeOf(typesOf(one.andThen(() => left(new Busy())))).toEqualTypeOf<[number, Busy, never]>();
expectTypeOf(typesOf(one.peek(() => left(new Busy())))).toEqualTypeOf<[number, never, never]>();
expectTypeOf(typesOf(one.andThen(() => JSON.parse("1")))).toEqualTypeOf<[number, never, never]>();
expectTypeOf(typesOf(one.andFinally(async () => user).onSuccess(() => count))).toEqualTypeOf<
  [number, NotFound | Denied, NeedsState<number>]
>();

// Recovering
user.recover((error) => expectTypeOf(error).toEqualTypeOf<NotFound | Denied | Error>());
expectTypeOf(typesOf(user.recover("NotFound", async (error) => error.id.length))).toEqualTypeOf<
  [string | number, Denied, never]
>();
expectTypeOf(typesOf(user.recover(NotFound, (error) => error.id))).toEqualTypeOf<[string, Denied, never]>();
expectTypeOf(typesOf(user.recover(Plain, () => "a"))).toEqualTypeOf<[string, NotFound | Denied, never]>();
expectTypeOf(typesOf(user.timeout(1).recover(TimeoutError, () => "a"))).toEqualTypeOf<
  [string, NotFound | Denied, never]
>();
expectTypeOf(typesOf(user.recover({ NotFound: (error) => [error.id], Denied: async () => 0 }))).toEqualTypeOf<
  [string | string[] | number, never, never]
>();
expectTypeOf(typesOf(user.recoverWith({ NotFound: async () => one, Denied: () => left(new Busy()) }))).toEqualTypeOf<
  [string | number, Busy, never]
>();
expectTypeOf(typesOf(user.recoverWith("Denied", () => count))).toEqualTypeOf<
  [string | boolean, NotFound, NeedsState<number>]
>();
expectTypeOf(typesOf(user.mapFailure(async () => 404))).toEqualTypeOf<[string, number, never]>();
expectTypeOf(typesOf(user.mapFailureWith(Denied, () => new Busy()))).toEqualTypeOf<[string, NotFound | Busy, never]>();
expectTypeOf(typesOf(user.either())[0]).toEqualTypeOf<Either<NotFound | Denied | Error, string>>();
user.retry({ when: (error) => error.name === "Denied", onRetry: (error, attempt, delay) => [error, attempt + delay] });
// @ts-expect-error the name is not in E
user.recover("Busy", () => 0);
// @ts-expect-error nor is this key
user.recover({ NotFound: () => 0, Busy: () => 0 });
// @ts-expect-error Denied is left unhandled
export const exhaustive: Try<string, never> = user.recover({ NotFound: () => "a" });
// @ts-expect-error recoverWith needs steps
user.recoverWith({ NotFound: () => 0 });

// Generators
const program = Try.gen(function* () {
  const name = yield* user;
  if (!(yield* count)) return yield* left(new Busy());
  return name.length + (yield* right(1));
});
expectTypeOf(typesOf(program)).toEqualTypeOf<[number, NotFound | Denied | Busy, NeedsState<number>]>();
const first = Try.fn(function* <T>(items: T[]) {
  yield* user;
  return items[0];
});
expectTypeOf(typesOf(first([true]))).toEqualTypeOf<[boolean, NotFound | Denied, never]>();
export const withUsing = Try.gen(function* () {
  using file = yield* Try.of(() => ({ text: "a", [Symbol.dispose]() {} }));
  return file.text;
});
// @ts-expect-error yield needs its star
Try.gen(function* () {
  yield one;
});
// @ts-expect-error the generator must not be async
Try.gen(async function* () {});

// Resources
expectTypeOf(
  typesOf(
    Try.using(
      async () => 1,
      (n) => right([n]),
      () => user,
    ),
  ),
).toEqualTypeOf<[number[], NotFound | Denied, never]>();
// @ts-expect-error a resource with no release must be disposable
Try.using(() => 1, right);

// Needs
expectTypeOf(typesOf(program.withState(0))).toEqualTypeOf<
  [{ state: number; value: number }, NotFound | Denied | Busy, never]
>();
expectTypeOf(typesOf(one.withState(0))[0]).toEqualTypeOf<{ state: number; value: number }>();
// @ts-expect-error the state is missing
program.get();
// @ts-expect-error also for the other runners
program.getOrElse(0);
// @ts-expect-error the state has the wrong type
program.withState("0");
const twoStates = Try.all([count, state<string, number>((text) => [text, 0])]);
// @ts-expect-error steps that disagree on the state cannot share one
twoStates.withState(0);

// Running
expectTypeOf(user.getOrElse(null)).toEqualTypeOf<Promise<string | null>>();
expectTypeOf(user.getOrElseGet(async () => 0)).toEqualTypeOf<Promise<string | number>>();
const settled = await user.run();
if (settled.ok) expectTypeOf(settled.value).toEqualTypeOf<string>();
else expectTypeOf(settled.error).toEqualTypeOf<NotFound | Denied | Error>();
expectTypeOf(typesOf(settled.recover("Denied", () => "a").map(Number))).toEqualTypeOf<[number, NotFound, never]>();
// @ts-expect-error the value is there only after a check of ok
settled.value;

// Running many
expectTypeOf(typesOf(Try.all([]))).toEqualTypeOf<[[], never, never]>();
expectTypeOf(typesOf(Try.all([one, user, count, right(null), one, user]))).toEqualTypeOf<
  [[number, string, boolean, null, number, string], NotFound | Denied, NeedsState<number>]
>();
expectTypeOf(typesOf(Try.race([Try.failure(new Busy()), left(new Denied()), fail(1), ok(true), none()]))).toEqualTypeOf<
  [boolean, Busy | Denied | number | NoSuchElementException, never]
>();
expectTypeOf(typesOf(Try.all({ one, user }))[0]).toEqualTypeOf<{ one: number; user: string }>();
expectTypeOf(typesOf(Try.all([1, 2].map(() => user)))[0]).toEqualTypeOf<string[]>();
const ten = [one, user, one, user, one, user, one, user, one, user] as const;
const fifty = typesOf(Try.all([...ten, ...ten, ...ten, ...ten, ...ten]))[0];
expectTypeOf([fifty.length, fifty[48], fifty[49]] as const).toEqualTypeOf<readonly [50, number, string]>();
expectTypeOf(typesOf(Try.allSettled([user]))[0][0]).toEqualTypeOf<Settled<string, NotFound | Denied>>();
expectTypeOf(typesOf(Try.validate([one, user]))[1]).toEqualTypeOf<ValidationError<NotFound | Denied>>();
Try.validate([user]).recover(ValidationError, ({ errors }) =>
  expectTypeOf(errors).toEqualTypeOf<readonly (NotFound | Denied | Error)[]>(),
);
expectTypeOf(typesOf(Try.race([one, user]))).toEqualTypeOf<[number | string, NotFound | Denied, never]>();
expectTypeOf(typesOf(Try.any([one, user]).recover("AggregateError", () => 0))[1]).toBeNever();
expectTypeOf(typesOf(Try.forEach(new Set([1]), async () => user))).toEqualTypeOf<
  [string[], NotFound | Denied, never]
>();
expectTypeOf(stream([1], () => user)).toEqualTypeOf<AsyncIterable<string>>();
// @ts-expect-error a stream cannot meet needs
stream([1], () => count);

// Policies
const guarded = user.pipe(
  hedge({ after: 1 }),
  circuitBreaker(),
  bulkhead({ concurrency: 1 }),
  rateLimit({ limit: 1, per: 1 }),
);
expectTypeOf(typesOf(guarded)).toEqualTypeOf<[string, NotFound | Denied | CircuitOpenError | OverloadedError, never]>();
expectTypeOf(typesOf(cache((id: string) => user.map(() => id.length))("a"))).toEqualTypeOf<
  [number, NotFound | Denied, never]
>();
// @ts-expect-error keys are primitives
cache((key: { id: string }) => Try.success(key));
// @ts-expect-error a loader has no needs
cache(() => count);
