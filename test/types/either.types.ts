import { expectTypeOf } from "expect-type";
import { accumulate, either, ensure, ensureContains, ensureExists, Left, left, Right, right } from "tryline";
import { isNotEmpty, separateEithers, TaggedError, Try, tryE, zipOrAccumulate, zipOrBind } from "tryline";
import type { Either, IEither, IEitherPattern, NonEmptyArray, NonEmptyReadOnlyArray } from "tryline";

type Later<L, R> = Either<L, R> | Promise<Either<L, R>>;
class Missing extends TaggedError("Missing") {}
class Banned extends TaggedError("Banned") {}
declare const e: Either<string, number>;
declare const flag: boolean;
const onlyLeft: Either<string, never> = new Left("no");
const onlyRight: Either<never, string> = new Right("yes");

// Construction
expectTypeOf(left("no")).toEqualTypeOf<Either<string, never>>();
expectTypeOf(right(1)).toEqualTypeOf<Either<never, number>>();
expectTypeOf(either<string, number>(undefined, 1)).toEqualTypeOf<IEither<string, number>>();
expectTypeOf(either("no", undefined)).toEqualTypeOf<Either<string, never>>();
expectTypeOf(e.flatMap((n) => either(undefined, n + 1))).toEqualTypeOf<Either<string, number>>();
export const half = (n: number): Either<Error, number> => (n % 2 ? left(new Error("odd")) : right(n / 2));
export const caught: Either<Error, number> = await Promise.resolve(1)
  .then((n) => right(n))
  .catch((error: Error) => left(error));

// Sync callbacks give an Either, and async ones may give a promise
expectTypeOf(e.map(String)).toEqualTypeOf<Either<string, string>>();
expectTypeOf(e.map(() => JSON.parse("1"))).toEqualTypeOf<Either<string, ReturnType<typeof JSON.parse>>>();
expectTypeOf(e.map(() => {})).toEqualTypeOf<Either<string, void>>();
expectTypeOf(e.map((n) => (flag ? n : null))).toEqualTypeOf<Either<string, number | null>>();
expectTypeOf(e.map(async (n) => n > 1)).toEqualTypeOf<Later<string, boolean>>();
expectTypeOf(e.map((n) => (flag ? n : Promise.resolve(n)))).toEqualTypeOf<Later<string, number>>();
expectTypeOf(e.map<[number, string]>((n) => [n, "a"])).toEqualTypeOf<Either<string, [number, string]>>();
expectTypeOf(await e.map<[number, string]>(async (n) => [n, "a"])).toEqualTypeOf<Either<string, [number, string]>>();
expectTypeOf(await onlyRight.map<number>((it: string) => Promise.resolve(it.length))).toEqualTypeOf<
  Either<never, number>
>();
expectTypeOf(onlyLeft.mapLeft((it: string) => it.length)).toEqualTypeOf<Either<number, never>>();
export const widened: Either<number, number> = await onlyLeft.mapLeft<number>(() => Promise.resolve(1));
export const tagged: Either<string, { kind: "a" }> = e.map(() => ({ kind: "a" }));
export const generic = <L, A, B>(source: Either<L, A>, f: (value: A) => B): Either<L, B> => source.map(f);
// @ts-expect-error A Left gives no promise.
e.map(async (n) => n).then(String);
// @ts-expect-error A Right gives no Either until it is awaited.
e.map(async (n) => n).isRight();

expectTypeOf(e.flatMap(() => right(true))).toEqualTypeOf<Either<string, boolean>>();
expectTypeOf(e.flatMap((n) => (n ? right(n) : flag ? left(new Missing()) : left(new Banned())))).toEqualTypeOf<
  Either<string | Missing | Banned, number>
>();
expectTypeOf(e.flatMap(async (n) => (n ? right(n) : flag ? left(new Missing()) : left(new Banned())))).toEqualTypeOf<
  Later<string | Missing | Banned, number>
>();
expectTypeOf(await onlyRight.flatMap<number>(() => Promise.resolve(right(1)))).toEqualTypeOf<Either<never, number>>();
expectTypeOf(await onlyLeft.flatMapLeft<number>(() => Promise.resolve(left(1)))).toEqualTypeOf<Either<number, never>>();
export const both: Either<string, string> = onlyRight.flatMapLeft(() => left("no"));
// @ts-expect-error flatMap needs an Either.
e.flatMap((n) => n);

expectTypeOf(await e.flatMap<"a">(async () => right("a"))).toEqualTypeOf<Either<string, "a">>();
expectTypeOf(await tryE<Error, { kind: "a" }>(async () => ({ kind: "a" }))).toEqualTypeOf<
  Either<Error, { kind: "a" }>
>();

// Extraction
expectTypeOf(
  onlyLeft.fold(
    (it: string) => it.length,
    (it: never) => Number(it),
  ),
).toEqualTypeOf<number>();
expectTypeOf(e.fold<string>(String, String)).toEqualTypeOf<string>();
expectTypeOf(e.merge()).toEqualTypeOf<string | number>();
expectTypeOf(e.switch()).toEqualTypeOf<Either<number, string>>();
expectTypeOf(e.getOrDefault(0)).toEqualTypeOf<number>();
export const fallback: string = onlyLeft.getOrDefault("other");
expectTypeOf(e.getOrNull()).toEqualTypeOf<number | null>();
export const orThrow: string = onlyLeft.getOrElse(() => {
  throw new Error("no");
});
onlyLeft.onRight((it: string) => console.log(it)).onLeft((it: string) => console.log(it));
const pattern: IEitherPattern<string, number, string> = { left: String, right: String };
expectTypeOf(e.match(pattern)).toEqualTypeOf<string>();
const unwrapped: Left<string> | Right<number> = e.unwrap();
if (unwrapped.isRight()) expectTypeOf(unwrapped.val).toEqualTypeOf<number>();
else expectTypeOf(unwrapped.val).toEqualTypeOf<string>();
if (e.isLeft()) expectTypeOf(e.val).toEqualTypeOf<string>();

// Helpers
expectTypeOf(ensureExists(1 as number | null, "none")).toEqualTypeOf<Either<string, number>>();
expectTypeOf(ensureExists<string, number>(null, "none")).toEqualTypeOf<Either<string, number>>();
export const contained: Either<string, number> = ensureContains([1], 1, "absent");
export const ensured: Either<string, boolean> = ensure(() => flag)({ right: true, left: "no" });

declare const draft: Partial<{ title: string; pages: 10 }>;
export const book: Either<NonEmptyReadOnlyArray<string>, { title: string; pages: 10 }> = zipOrAccumulate(
  ensureExists(draft.title, "no title"),
  ensureExists(draft.pages, "no pages"),
).map(([title, pages]) => ({ title, pages }));
expectTypeOf(zipOrBind(e, half(1))).toEqualTypeOf<Either<string | Error, [number, number]>>();
expectTypeOf(zipOrBind(e, e, e, e, e, e, e, e, e, e, e, onlyRight).map((all) => all[11])).toEqualTypeOf<
  Either<string, string>
>();
expectTypeOf(zipOrBind<string, number, string>(e, onlyRight)).toEqualTypeOf<Either<string, [number, string]>>();
expectTypeOf(zipOrAccumulate<string, number, string, number>(e, onlyRight, e)).toEqualTypeOf<
  Either<NonEmptyReadOnlyArray<string>, [number, string, number]>
>();
// @ts-expect-error The second is no Either of a boolean.
zipOrBind<string, number, boolean>(e, e);
// @ts-expect-error Only Eithers are zipped.
zipOrAccumulate(e, 1);
expectTypeOf(accumulate<string, number>([e])).toEqualTypeOf<Either<NonEmptyReadOnlyArray<string>, readonly number[]>>();
export const separated: [ReadonlyArray<string>, ReadonlyArray<number>] = separateEithers([right(1), left("no")]);
expectTypeOf(separateEithers([e, half(1)])).toEqualTypeOf<[(string | Error)[], number[]]>();
// @ts-expect-error It needs an item.
export const empty: NonEmptyArray<number> = [];

expectTypeOf(tryE<Error, number>(() => 1)).toEqualTypeOf<Either<Error, number>>();
expectTypeOf(await tryE<Error, number>(async () => 1)).toEqualTypeOf<Either<Error, number>>();
expectTypeOf(tryE(() => 1).mapLeft((it: Error) => it)).toEqualTypeOf<Either<Error, number>>();
expectTypeOf(tryE<number>(() => 1).getOrNull()).toEqualTypeOf<number | null>();
expectTypeOf((await tryE<number>(async () => 1)).getOrNull()).toEqualTypeOf<number | null>();
// @ts-expect-error Async work must be awaited.
tryE(async () => 1).isRight();
// @ts-expect-error One type argument is the Right's.
tryE<number>(() => "1");

// As a step
expectTypeOf(Try.success(1).flatMap(() => e)).toEqualTypeOf<Try<number, string>>();

// An undefined in an optional place
declare const sometimes: Either<Error, boolean> | undefined;
expectTypeOf(zipOrBind(e, e, undefined, onlyRight)).toEqualTypeOf<Either<string, [number, number, string]>>();
expectTypeOf(zipOrAccumulate(e, e, sometimes)).toEqualTypeOf<
  Either<NonEmptyReadOnlyArray<string | Error>, [number, number] | [number, number, boolean]>
>();
expectTypeOf(zipOrBind<string, number, number, string>(e, e, undefined)).toEqualTypeOf<
  Either<string, [number, number, ...string[]]>
>();
// @ts-expect-error The first two places are not optional.
zipOrBind(e, undefined);

export const head = (items: number[]) =>
  isNotEmpty(items) && expectTypeOf(items).toEqualTypeOf<NonEmptyArray<number>>();
export const first = (items: readonly number[]) =>
  isNotEmpty(items) && expectTypeOf(items).toEqualTypeOf<NonEmptyReadOnlyArray<number>>();
