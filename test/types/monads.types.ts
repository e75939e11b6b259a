import { expectTypeOf } from "expect-type";
import { catchResult, fail, List, listOf, Logger, logger, Maybe, maybe, maybeToPromise, none, ok } from "tryline";
import { reader, Result, resultToPromise, some, state, tell, Try } from "tryline";
import type { IMaybe, IMonad, IReader, IResult, NoSuchElementException, Reader, State } from "tryline";

// Maybe
expectTypeOf(maybe(1 as number | null)).toEqualTypeOf<IMaybe<number>>();
expectTypeOf(none<number>()).toEqualTypeOf<Maybe<number>>();
export const fromNull: number = maybe(null).valueOr(0);
export const computed: number = maybe(null).valueOrCompute(() => 0);
export const empty: Maybe<number> = maybe(undefined);
export const tagged: Maybe<{ kind: "a" }> = maybe({ kind: "a" });
export const wrap = <T>(value: T): IMaybe<T> => maybe(value);
export const items = <T>(value: Maybe<T>): readonly T[] => value.toArray();
export const monads: IMonad<number>[] = [some(1), new Maybe(1), Logger.logger(["a"], 1)];
expectTypeOf(
  maybe(1)
    .map((n) => n * 2)
    .filter((n) => n > 1)
    .flatMap((n) => maybe(`${n}`)),
).toEqualTypeOf<Maybe<string>>();
expectTypeOf(maybe(1).map<string>(String)).toEqualTypeOf<Maybe<string>>();
expectTypeOf(maybe<string | number>(1).filter((value) => typeof value === "string")).toEqualTypeOf<Maybe<string>>();
expectTypeOf(maybe<{ name?: string }>({}).project((user) => user.name)).toEqualTypeOf<Maybe<string>>();
expectTypeOf(maybe((n: number) => n > 1).apply(maybe(1))).toEqualTypeOf<Maybe<boolean>>();
// @ts-expect-error The function takes no string.
maybe((n: number) => n > 1).apply(maybe("1"));
expectTypeOf(maybe([1]).toArray()).toEqualTypeOf<readonly number[]>();
expectTypeOf(maybe("a").toArray()).toEqualTypeOf<readonly string[]>();
expectTypeOf(maybe(1).toResult("none")).toEqualTypeOf<Result<number, string>>();
expectTypeOf(await Promise.resolve(maybe(1)).then(maybeToPromise("none"))).toEqualTypeOf<number>();
expectTypeOf(await maybeToPromise<number, string>("none")(maybe(1))).toEqualTypeOf<number>();
expectTypeOf(Try.from(maybe(1))).toEqualTypeOf<Try<number, NoSuchElementException>>();

// Result
const success = ok<number, string>(1);
expectTypeOf(success).toEqualTypeOf<IResult<number, string>>();
expectTypeOf(fail<number, string>("no")).toEqualTypeOf(success);
expectTypeOf(Result.fail("no")).toEqualTypeOf<Result<never, string>>();
expectTypeOf(catchResult<number, Error>(() => 1)).toEqualTypeOf<Result<number, Error>>();
expectTypeOf(success.flatMap((n) => ok(n > 1))).toEqualTypeOf<Result<boolean, string>>();
expectTypeOf(success.flatMap((n) => (n ? ok(n) : n > 1 ? fail(new Error()) : fail(n)))).toEqualTypeOf<
  Result<number, string | number | Error>
>();
expectTypeOf(success.tapOkThru((n) => console.log(n)).mapFail((text) => text.length)).toEqualTypeOf<
  Result<number, number>
>();
expectTypeOf(success.maybeFail()).toEqualTypeOf<Maybe<string>>();
expectTypeOf(resultToPromise(success)).toEqualTypeOf<Promise<number>>();
export const either = (result: Result<number, string>) => (result.isOk() ? result.unwrap() : result.unwrapFail());
expectTypeOf(either).returns.toEqualTypeOf<number | string>();
expectTypeOf(Try.from(success)).toEqualTypeOf<Try<number, string>>();

// List
const users = List.of({ id: "a", age: 1 });
expectTypeOf(List.empty<number>().headOr(0)).toEqualTypeOf<number>();
expectTypeOf([...List.range(1, 3).map(String)]).toEqualTypeOf<string[]>();
expectTypeOf(users.toDictionary("id")).toEqualTypeOf<Record<string, { id: string; age: number }>>();
expectTypeOf(
  listOf(1)
    .concat(2, [3], listOf(4))
    .scan((sum, n) => sum + n, 0),
).toEqualTypeOf<List<number>>();
expectTypeOf(List.of<unknown>(1).ofType(Date)).toEqualTypeOf<List<Date>>();
// @ts-expect-error No such property.
users.toDictionary("name");

// Reader
interface Config {
  url: string;
  key: string;
}
const url = reader<Config, string>((config) => config.url);
expectTypeOf(url.flatMap((text) => reader((config) => text.length + config.key.length))).toEqualTypeOf<
  IReader<Config, number>
>();
expectTypeOf(url.flatMap(() => reader((env: { port: number }) => env.port))).toEqualTypeOf<
  Reader<Config & { port: number }, number>
>();
const fetched = reader<Config, Promise<number>>(async () => 1);
expectTypeOf(fetched.run({ url: "", key: "" })).toEqualTypeOf<Promise<number>>();
expectTypeOf(Try.from(fetched).provide({ url: "", key: "" })).toEqualTypeOf<Try<number, never>>();
expectTypeOf(Try.from(url).provide({ url: "" }).provide({ key: "" })).toEqualTypeOf<Try<string, never>>();
// @ts-expect-error The environment is missing.
Try.from(url).get();
// @ts-expect-error Part of it is.
Try.from(url).provide({ url: "" }).get();
// @ts-expect-error Part of it has the wrong type.
Try.from(url).provide({ url: 1, key: "" }).get();

// State
const next = state<{ count: number }, number>((s) => [{ count: s.count + 1 }, s.count]);
const reset = state<{ count: number }, void>(() => [{ count: 0 }, undefined]);
expectTypeOf(
  next
    .flatMap(() => reset)
    .flatMap(() => next)
    .run({ count: 0 }).value,
).toEqualTypeOf<number>();
expectTypeOf(next.map(({ state, value }) => [state, `${value}`])).toEqualTypeOf<State<{ count: number }, string>>();
expectTypeOf(next.flatMap((n) => state((s) => [s, n > s.count]))).toEqualTypeOf<State<{ count: number }, boolean>>();

// Logger
const begun = logger<string, number>(["begin"], 0);
expectTypeOf(begun.flatMap((n) => logger(["more"], n > 1))).toEqualTypeOf<Logger<string, boolean>>();
expectTypeOf(begun.flatMapPair((n) => ["more", n > 1])).toEqualTypeOf<Logger<string, boolean>>();
expectTypeOf(logger.startWith<string, number>("begin", 1)).toEqualTypeOf(tell<string>("begin"));
expectTypeOf(begun.runUsing(({ logs, value }) => logs.join() + value)).toEqualTypeOf<string>();
// @ts-expect-error The log has nowhere to go.
Try.from(begun).get();

const program = Try.gen(function* () {
  yield* tell(1);
  yield* begun;
  return (yield* url).length + (yield* next) + (yield* success) + (yield* maybe(1));
});
expectTypeOf(program.withLogs().provide({ url: "", key: "" }).withState({ count: 0 })).toEqualTypeOf<
  Try<
    { state: { count: number }; value: { logs: (string | number)[]; value: number } },
    string | NoSuchElementException
  >
>();
