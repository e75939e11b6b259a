import { expectTypeOf } from "expect-type";
import { BehaviorSubject, EMPTY, of, Subject, type Observable } from "rxjs";
import { Try } from "tryline";
import { ask, asks, combine, fail, Maybe, maybe, maybeProps, maybeToPromise, none, ok } from "tryline/monads";
import { observableToMaybe, observableToResult, promiseToMaybe, promiseToResult, Reader } from "tryline/monads";
import { reader, readerOf, Result, sequence, state, StatePair, traverse } from "tryline/monads";
import { tryPromiseToMaybe, tryPromiseToResult } from "tryline/monads";
import type { IEither, IEitherPattern, IMaybe, IMaybePattern, IMonad, IReader, IResult } from "tryline/monads";
import type { IResultFail, IResultMatchPattern, IResultOk, Map, Predicate, StateTupple } from "tryline/monads";

export type Names = [IEither<1, 2>, IEitherPattern<1, 2, 3>, IMaybePattern<1, 2>, IMonad<1>, Map<1, 2>, Predicate];
export type MoreNames = [IResultFail<1, 2>, IResultMatchPattern<1, 2, 3>, IResultOk<1>, StateTupple<1, 2>];
export const pair: StatePair<number, string> = state((n: number) => [n, "a"]).run(1) ?? new StatePair(1, "a");

declare const promised: Promise<number | null>;
declare const numbers: Observable<number>;
const one = maybe(1);

// Maybe
expectTypeOf(one.apply(maybe((n: number) => `${n}`))).toEqualTypeOf<Maybe<string>>();
expectTypeOf(none<number>().apply<string>(maybe(String))).toEqualTypeOf<Maybe<string>>();
expectTypeOf(one.apply(none<(n: number) => string | null>())).toEqualTypeOf<Maybe<string>>();
expectTypeOf(one.apply(maybe("a"))).toEqualTypeOf<Maybe<string>>();
export const applied = <T, U>(value: IMaybe<T>, f: IMaybe<(value: T) => U>): IMaybe<U> => value.apply(f);
expectTypeOf(maybeToPromise("no", true, "guest")(one)).toEqualTypeOf<Promise<number | string>>();
expectTypeOf(maybeToPromise(undefined, true)(one)).toEqualTypeOf<Promise<number | undefined>>();
expectTypeOf(maybeToPromise<number, string>(undefined, true, 0)(one)).toEqualTypeOf<Promise<number>>();
export const pointFree = ["a", "b"].map(maybeToPromise);
expectTypeOf(maybeProps<{ a: string[] }, string>("a.0")({ a: [] })).toEqualTypeOf<Maybe<string>>();
for (const made of [
  Maybe.fromPromise(promised),
  promiseToMaybe<number | null>(promised),
  tryPromiseToMaybe(() => promised),
  Maybe.fromObservable(numbers),
  Maybe.fromObservable(new Subject<number>()),
  observableToMaybe(new BehaviorSubject<number | null>(null)),
  observableToMaybe<number>(EMPTY),
  one.flatMapPromise(() => promised),
  one.flatMapObservable((n) => of(n)),
]) {
  expectTypeOf(made).toEqualTypeOf<Promise<Maybe<number>>>();
}
// @ts-expect-error Its values are no strings.
observableToMaybe<string>(numbers);
// @ts-expect-error A promise is no Observable.
observableToMaybe(promised);
expectTypeOf(Maybe.sequence([one, none<number>()])).toEqualTypeOf<Maybe<number[]>>();
expectTypeOf(one.flatMapMany((n) => [Promise.resolve(`${n}`)])).toEqualTypeOf<Promise<Maybe<string[]>>>();
expectTypeOf(one.zipWith(maybe("a"), (n, text) => text.repeat(n))).toEqualTypeOf<Maybe<string>>();
expectTypeOf(one.zipWith<string, number, boolean>(maybe("a"), one, (a, b, c) => a + b.length > c)).toEqualTypeOf<
  Maybe<boolean>
>();
expectTypeOf(one.zipWith(one, one, one, one, one, maybe("a"), (...all) => all)).toEqualTypeOf<
  Maybe<[number, number, number, number, number, number, string]>
>();
// @ts-expect-error The second value is a string.
one.zipWith(maybe("a"), (a: number, b: number) => a + b);

// Result
const success = ok<number, string>(1);
expectTypeOf(Result.fromPromise(promised)).toEqualTypeOf<Promise<Result<number | null, unknown>>>();
for (const made of [
  promiseToResult<number, string>(Promise.resolve(1)),
  tryPromiseToResult(Promise.resolve(1), String),
  Result.fromObservable(numbers, "empty"),
  observableToResult<number, string>(EMPTY, "empty"),
  success.flatMapPromise(async (n) => n),
  success.flatMapObservable<number>((n) => of(n), "empty"),
]) {
  expectTypeOf(made).toEqualTypeOf<Promise<IResult<number, string>>>();
}
expectTypeOf(Result.sequence([success, ok(2), fail("no")])).toEqualTypeOf<Result<number[], string>>();
expectTypeOf(Result.all<number, string>([])).toEqualTypeOf<Result<number[], string>>();
expectTypeOf(success.flatMapMaybe((n) => maybe(n > 1), new Error())).toEqualTypeOf<Result<boolean, string | Error>>();
expectTypeOf(success.recover((text) => text.length)).toEqualTypeOf(success);
expectTypeOf(success.recoverWith((text) => (text ? ok(1) : fail(text)))).toEqualTypeOf(success);
expectTypeOf(success.orElse(ok(null))).toEqualTypeOf<Result<number | null, string>>();
expectTypeOf(success.swap()).toEqualTypeOf<Result<string, number>>();
expectTypeOf(success.zipWith(ok("a"), (n, text) => text.repeat(n))).toEqualTypeOf<Result<string, string>>();
const found = (n: number) => (n ? ok(n) : fail("no"));
export const recovered: Result<number, string> = found(1).recover((text) => text.length);
export const zipped: Result<number, string> = found(1).zipWith(success, (a, b) => a + b);

// Reader
interface Config {
  url: string;
}
const url = asks<Config, string>((config) => config.url);
const port = reader((env: { port: number }) => env.port);
type Both = Config & { port: number };
expectTypeOf(Reader.of<Config, string>("a")).toEqualTypeOf(url);
expectTypeOf(readerOf(1)).toEqualTypeOf<Reader<unknown, number>>();
expectTypeOf(ask<Config>()).toEqualTypeOf<IReader<Config, Config>>();
expectTypeOf(sequence([url, url])).toEqualTypeOf<Reader<Config, string[]>>();
expectTypeOf(Reader.sequence<Config, string>([])).toEqualTypeOf<Reader<Config, string[]>>();
expectTypeOf(sequence([url, port])).toEqualTypeOf<Reader<Both, (string | number)[]>>();
expectTypeOf(traverse<Config, string, number>([url], (sum, text, index) => sum + text.length + index, 0)).toEqualTypeOf<
  Reader<Config, number>
>();
expectTypeOf(traverse([url, port], (all, each) => all + each, "")).toEqualTypeOf<Reader<Both, string>>();
expectTypeOf(combine([url, port], (text, n) => text.repeat(n))).toEqualTypeOf<Reader<Both, string>>();
expectTypeOf(combine<Config, [string, number], string>([url, readerOf(1)], (text, n) => text.repeat(n))).toEqualTypeOf(
  url,
);
expectTypeOf(url.withEnv((config, text) => config.url + text)).toEqualTypeOf(url);
expectTypeOf(url.tap((text) => text.length).filter((text) => text !== "", "none")).toEqualTypeOf(url);
expectTypeOf(url.memoize((config) => config.url).memoize()).toEqualTypeOf(url);
expectTypeOf(url.mapTo(1).andThen(reader((config) => config.url))).toEqualTypeOf(url);
expectTypeOf(url.andFinally(port)).toEqualTypeOf<Reader<Both, string>>();
expectTypeOf(url.zipWith(port, (text, n) => text.length > n)).toEqualTypeOf<Reader<Both, boolean>>();
expectTypeOf(url.local<{ api: Config }>((app) => app.api)).toEqualTypeOf<Reader<{ api: Config }, string>>();
expectTypeOf(url.local((config) => ({ url: `${config.url}/v2` }))).toEqualTypeOf(url);
expectTypeOf(url.fanout((text) => text.length, Boolean)).toEqualTypeOf<Reader<Config, [number, boolean]>>();
expectTypeOf(url.fanout<[number]>((text) => text.length)).toEqualTypeOf<Reader<Config, [number]>>();
expectTypeOf(url.toPromise()).toEqualTypeOf<(env: Config) => Promise<string>>();
export const wider: Reader<Both, string | number> = url;

const address = Try.from(combine([url, port], (text, n) => `${text}:${n}`));
expectTypeOf(address.provide({ url: "", port: 1 })).toEqualTypeOf<Try<string, never>>();
// @ts-expect-error The port is missing.
address.provide({ url: "" }).get();
