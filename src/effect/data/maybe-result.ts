import { declared, isObject, isThenable, ours, outcome, show, succeed, type Node } from "../../runtime/index.js";
import { checkFunction, reject } from "../arguments.js";
import { NoSuchElementException } from "../errors/library.js";
import { EagerStep, type AnyStep, type ErrorOf, type ValueOf } from "../step.js";
import { checkArray } from "./check-array.js";
import { checkObservable, firstValue, type ObservableLike } from "./first-value.js";
import { jsonOf } from "./json.js";

// Maybe and Result convert into each other, so their classes share a module: apart, each would import the other.

/** One handler for a Some, and one for a None. */
export interface IMaybePattern<T, Out> {
  some(value: NonNullable<T>): Out;
  none(): Out;
}

/** A function of the values that Maybes of these types hold. */
type Zip<Values extends unknown[], Out> = (...values: { [Key in keyof Values]: NonNullable<Values[Key]> }) => Out;

const MISSING = "The Maybe is None";

/** Holds a value that is neither `null` nor `undefined`, or nothing. In a chain a None fails with `NoSuchElementException`. */
export class Maybe<out T> extends EagerStep<NonNullable<T>, NoSuchElementException> {
  /** @internal */
  readonly tag: "Some" | "None";
  /** @internal */
  readonly value: NonNullable<T> | undefined;

  constructor(value?: T | null) {
    super();
    this.tag = value == null ? "None" : "Some";
    this.value = value ?? undefined;
  }

  /** The same as `some`. */
  static some<T>(value: T): Maybe<T> {
    return new Maybe(value);
  }

  /** The same as `none`. */
  static none<T = never>(): Maybe<NoInfer<T>> {
    return new Maybe();
  }

  /** A Maybe of the promise's value. A rejection, `null` or `undefined` gives a None. */
  static fromPromise<T>(promise: PromiseLike<T>): Promise<Maybe<NonNullable<T>>> {
    return settled(checkPromise("Maybe.fromPromise", promise)).then(toMaybe);
  }

  /** A Maybe of an Observable's first value, after which it unsubscribes. An error or an empty source gives a None. */
  static fromObservable<T>(source: ObservableLike<T>): Promise<Maybe<NonNullable<T>>> {
    return observed(checkObservable("Maybe.fromObservable", "source", source), undefined).then(toMaybe);
  }

  /** A Some of all the values, or a None if one is missing. */
  static sequence<T>(maybes: readonly Maybe<T>[]): Maybe<NonNullable<T>[]> {
    return allSome("Maybe.sequence", checkArray("Maybe.sequence", "maybes", "an array", maybes));
  }

  /** Makes another Maybe, which owes nothing to this one. */
  of<U = T>(value: U | null | undefined): Maybe<U> {
    return new Maybe(value);
  }

  /** An Ok of the value, or else a Fail of `error`. */
  toResult<E>(error: E): Result<NonNullable<T>, E> {
    return this.value === undefined ? fail(error) : ok(this.value);
  }

  /** Whether it holds a value. */
  isSome(): boolean {
    return this.tag === "Some";
  }

  /** Whether it is empty. */
  isNone(): boolean {
    return this.tag === "None";
  }

  /** The value, or else `fallback`. */
  valueOr(fallback: NonNullable<T>): NonNullable<T>;
  /** The form for a fallback of another type. */
  valueOr<D>(fallback: D): NonNullable<T> | D;
  valueOr(fallback: unknown): unknown {
    return this.value ?? fallback;
  }

  /** The value, or else `undefined`. */
  valueOrUndefined(): NonNullable<T> | undefined {
    return this.value;
  }

  /** The value, or else `null`. */
  valueOrNull(): NonNullable<T> | null {
    return this.value ?? null;
  }

  /** The value, or else what `compute` gives. */
  valueOrCompute(compute: () => NonNullable<T>): NonNullable<T>;
  /** The form for a fallback of another type. */
  valueOrCompute<D>(compute: () => D): NonNullable<T> | D;
  valueOrCompute(compute: () => unknown): unknown {
    checkFunction("valueOrCompute", "callback", compute);
    return this.value ?? compute();
  }

  /** The value. A None throws a `NoSuchElementException` with this message. */
  valueOrThrow(message = MISSING): NonNullable<T> {
    if (this.value === undefined) throw new NoSuchElementException(message);
    return this.value;
  }

  /** The value. A None throws `error`, or else a `NoSuchElementException`. */
  valueOrThrowErr(error?: Error): NonNullable<T> {
    if (error && this.isNone()) throw error;
    return this.valueOrThrow();
  }

  /** Gives what the handler for this case makes of it. */
  match<Out>(pattern: IMaybePattern<T, Out>): Out {
    return this.value === undefined ? pattern.none() : pattern.some(this.value);
  }

  /** Calls the handler for this case, if there is one. */
  tap(pattern: Partial<IMaybePattern<T, void>>): void {
    if (this.value === undefined) pattern.none?.();
    else pattern.some?.(this.value);
  }

  /** Calls `callback` with the value, if there is one. */
  tapSome(callback: (value: NonNullable<T>) => void): void {
    this.tap({ some: checkFunction("tapSome", "callback", callback) });
  }

  /** Calls `callback` if there is no value. */
  tapNone(callback: () => void): void {
    this.tap({ none: checkFunction("tapNone", "callback", callback) });
  }

  /** Like `tap`, and gives this Maybe back. */
  tapThru(pattern: Partial<IMaybePattern<T, void>>): this {
    this.tap(pattern);
    return this;
  }

  /** Like `tapSome`, and gives this Maybe back. */
  tapThruSome(callback: (value: NonNullable<T>) => void): this {
    return this.tapThru({ some: checkFunction("tapThruSome", "callback", callback) });
  }

  /** Like `tapNone`, and gives this Maybe back. */
  tapThruNone(callback: () => void): this {
    return this.tapThru({ none: checkFunction("tapThruNone", "callback", callback) });
  }

  /** Transforms the value. A result of `null` or `undefined` gives a None. */
  map<U>(callback: (value: NonNullable<T>) => U | null | undefined): Maybe<NonNullable<U>> {
    checkFunction("Maybe.map", "callback", callback);
    return this.of(this.value === undefined ? undefined : (callback(this.value) ?? undefined));
  }

  /** Replaces the value, if there is one. */
  mapTo<U>(value: U | null | undefined): Maybe<NonNullable<U>> {
    return this.map(() => value);
  }

  /** Goes on with the Maybe that `callback` gives for the value. */
  flatMap<U>(callback: (value: NonNullable<T>) => Maybe<U>): Maybe<U> {
    checkFunction("Maybe.flatMap", "callback", callback);
    return this.value === undefined ? this.of<U>(undefined) : callback(this.value);
  }

  /** Like `Maybe.fromPromise`, on what `callback` gives for the value. A throw counts as a rejection. */
  flatMapPromise<U>(callback: (value: NonNullable<T>) => PromiseLike<U>): Promise<Maybe<NonNullable<U>>> {
    checkFunction("Maybe.flatMapPromise", "callback", callback);
    return this.toResult(undefined).flatMapPromise(callback).then(toMaybe);
  }

  /** Like `Maybe.fromObservable`, on what `callback` gives for the value. A throw counts as the Observable's error. */
  flatMapObservable<U>(callback: (value: NonNullable<T>) => ObservableLike<U>): Promise<Maybe<NonNullable<U>>> {
    return observeNext("Maybe.flatMapObservable", this.toResult(undefined), callback, undefined).then(toMaybe);
  }

  /** A Some of the values of all the promises that `callback` gives for the value, or a None if one rejects. */
  flatMapMany<U>(callback: (value: NonNullable<T>) => readonly PromiseLike<U>[]): Promise<Maybe<U[]>> {
    checkFunction("flatMapMany", "callback", callback);
    return continueWith(this.toResult(undefined), callback, (promises) =>
      settled(Promise.all(checkArray("flatMapMany", "the callback's result", "an array of promises", promises))),
    ).then(toMaybe);
  }

  /** Gives what the last argument makes of this value and the others', if all are there. A nullish result is a None. */
  zipWith<A, Out>(a: Maybe<A>, callback: Zip<[T, A], Out>): Maybe<NonNullable<Out>>;
  /** The form for two others. */
  // prettier-ignore
  zipWith<A, B, Out>(a: Maybe<A>, b: Maybe<B>, callback: Zip<[T, A, B], Out>): Maybe<NonNullable<Out>>;
  /** The form for three others. */
  // prettier-ignore
  zipWith<A, B, C, Out>(a: Maybe<A>, b: Maybe<B>, c: Maybe<C>, callback: Zip<[T, A, B, C], Out>): Maybe<NonNullable<Out>>;
  /** The form for four others. */
  // prettier-ignore
  zipWith<A, B, C, D, Out>(a: Maybe<A>, b: Maybe<B>, c: Maybe<C>, d: Maybe<D>, callback: Zip<[T, A, B, C, D], Out>): Maybe<NonNullable<Out>>;
  /** The form for five others. */
  // prettier-ignore
  zipWith<A, B, C, D, E, Out>(a: Maybe<A>, b: Maybe<B>, c: Maybe<C>, d: Maybe<D>, e: Maybe<E>, callback: Zip<[T, A, B, C, D, E], Out>): Maybe<NonNullable<Out>>;
  /** The form for any number of others. */
  zipWith<Others extends unknown[], Out>(
    ...args: [...others: { [Key in keyof Others]: Maybe<Others[Key]> }, callback: Zip<[T, ...Others], Out>]
  ): Maybe<NonNullable<Out>>;
  zipWith(...args: unknown[]): Maybe<unknown> {
    const callback = checkFunction("Maybe.zipWith", "callback", args.pop() as (...values: unknown[]) => unknown);
    const others = allSome("Maybe.zipWith", args as Maybe<unknown>[]);
    return this.flatMap((value) => others.map((values) => callback(value, ...values)));
  }

  /** The same as `map`. */
  flatMapAuto<U>(callback: (value: NonNullable<T>) => U): Maybe<NonNullable<U>> {
    return this.map(callback);
  }

  /** The same as `map`, for picking a property. */
  project<U>(callback: (value: NonNullable<T>) => U): Maybe<NonNullable<U>> {
    return this.map(callback);
  }

  /** Keeps a value that the type guard accepts, and narrows it. */
  filter<U extends NonNullable<T>>(predicate: (value: NonNullable<T>) => value is U): Maybe<U>;
  /** Keeps the value if `predicate` holds for it. */
  filter(predicate: (value: NonNullable<T>) => boolean): Maybe<T>;
  filter(predicate: (value: NonNullable<T>) => boolean): Maybe<T> {
    checkFunction("Maybe.filter", "predicate", predicate);
    return this.map((value) => (predicate(value) ? value : undefined));
  }

  /** Calls the function in this Maybe with the value in `argument`, if both are there. */
  apply<In, Out>(this: Maybe<(value: In) => Out>, argument: Maybe<In>): Maybe<NonNullable<Out>>;
  /** If this Maybe holds no function, it calls the one in `argument` with this value, if both are there. */
  apply<Out>(argument: Maybe<(value: NonNullable<T>) => Out>): Maybe<NonNullable<Out>>;
  /** If neither holds a function, it gives `argument`'s value, if both are there. */
  apply<In>(this: Maybe<T extends (...args: never[]) => unknown ? never : T>, argument: Maybe<In>): Maybe<In>;
  apply(this: Maybe<unknown>, argument: Maybe<unknown>): Maybe<unknown> {
    return this.flatMap((own) =>
      argument.map((other) => {
        if (typeof own === "function") return (own as (value: unknown) => unknown)(other);
        return typeof other === "function" ? (other as (value: unknown) => unknown)(own) : other;
      }),
    );
  }

  /** The array that it holds, or an empty one for a None. */
  toArray<Item>(this: Maybe<readonly Item[] | null | undefined>): readonly Item[];
  /** An array of the value, or an empty one for a None. */
  toArray(): readonly NonNullable<T>[];
  toArray(): readonly unknown[] {
    if (Array.isArray(this.value)) return this.value;
    return this.isSome() ? [this.value] : [];
  }

  /** `{ some: true, value }` or `{ some: false }`, with an Error through `serializeError`. */
  toJSON(): { some: boolean; value?: unknown } {
    return this.isSome() ? { some: true, value: jsonOf(this.value) } : { some: false };
  }

  /** `None`, or such as `Some(1)`. It never reveals an object's fields. */
  override toString(): string {
    return this.print(show);
  }

  /** @internal */
  protected print(show: (value: unknown) => string): string {
    return this.isSome() ? `Some(${show(this.value)})` : "None";
  }

  /** @internal */
  protected toNode(): Node {
    return this.isSome() ? succeed(this.value) : outcome(declared(ours(new NoSuchElementException(MISSING))));
  }
}

/** One handler for an Ok, and one for a Fail. */
export interface IResultMatchPattern<T, E, Out> {
  readonly ok: (value: T) => Out;
  readonly fail: (error: E) => Out;
}

/** Holds an Ok `T` or a Fail `E`. In a chain an Ok continues, and a Fail is a declared failure. */
export abstract class Result<out T, out E> extends EagerStep<T, E> {
  /** Which case this is. */
  readonly tag: "Ok" | "Fail";
  /** @internal The value or the error. */
  readonly held: unknown;

  protected constructor(tag: "Ok" | "Fail", held: unknown) {
    super();
    this.tag = tag;
    this.held = held;
  }

  /** The same as `ok`. */
  static ok<T, E = never>(value: T): Result<T, NoInfer<E>> {
    return ok(value);
  }

  /** The same as `fail`. */
  static fail<T = never, E = unknown>(error: E): Result<NoInfer<T>, E> {
    return fail(error);
  }

  /** An Ok of the promise's value, or a Fail of its rejection, whose type is taken on trust. */
  static fromPromise<T, E = unknown>(promise: PromiseLike<T>): Promise<Result<T, E>> {
    return settled(checkPromise("Result.fromPromise", promise));
  }

  /** An Ok of an Observable's first value, after which it unsubscribes. Otherwise a Fail of its error, or of `ifEmpty`. */
  static fromObservable<T, E>(source: ObservableLike<T>, ifEmpty: E): Promise<Result<T, E>> {
    return observed(checkObservable("Result.fromObservable", "source", source), ifEmpty);
  }

  /** An Ok of all the values, or the first Fail. */
  static sequence<T, E>(results: readonly Result<T, E>[]): Result<T[], E> {
    return allOk("Result.sequence", results);
  }

  /** The same as `Result.sequence`. */
  static all<T, E>(results: readonly Result<T, E>[]): Result<T[], E> {
    return allOk("Result.all", results);
  }

  /** An Ok's value as a Maybe. */
  maybeOk(): Maybe<NonNullable<T>> {
    return maybe(this.unwrapOr(null));
  }

  /** A Fail's error as a Maybe. */
  maybeFail(): Maybe<NonNullable<E>> {
    return maybe(this.tag === "Fail" ? this.unwrapFail() : null);
  }

  /** Whether this is an Ok. */
  isOk(): this is OkResult<T, E> {
    return this.tag === "Ok";
  }

  /** Whether this is a Fail. */
  isFail(): this is FailResult<T, E> {
    return this.tag === "Fail";
  }

  /** An Ok's value. A Fail throws an Error that has the failure as its `cause`. */
  unwrap(): T {
    if (this.tag === "Fail") throw new Error("Cannot unwrap a failure", { cause: this.held });
    return this.held as T;
  }

  /** An Ok's value, or else `fallback`. */
  unwrapOr(fallback: T): T;
  /** The form for a fallback of another type. */
  unwrapOr<D>(fallback: D): T | D;
  /** The form for a union of Results, such as the type of `found ? ok(1) : fail("no")`. */
  unwrapOr<Self extends AnyStep, D>(this: Self, fallback: D): ValueOf<Self> | D;
  unwrapOr(fallback: unknown): unknown {
    return this.tag === "Ok" ? this.held : fallback;
  }

  /** A Fail's error. An Ok throws a `ReferenceError`. */
  unwrapFail(): E {
    if (this.tag === "Ok") throw new ReferenceError("Cannot unwrap a success as a failure");
    return this.held as E;
  }

  /** Gives what the handler for this case makes of it. */
  match<Out>(pattern: IResultMatchPattern<T, E, Out>): Out {
    return this.tag === "Ok" ? pattern.ok(this.held as T) : pattern.fail(this.held as E);
  }

  /** Transforms an Ok. */
  map<U>(callback: (value: T) => U): Result<U, E> {
    return this.#convert("Result.map", "Ok", "Ok", callback);
  }

  /** Transforms a Fail. */
  mapFail<E2>(callback: (error: E) => E2): Result<T, E2> {
    return this.#convert("mapFail", "Fail", "Fail", callback);
  }

  /** Goes on from an Ok with the Result that `callback` gives. */
  flatMap<U, E2 = E>(callback: (value: T) => Result<U, E2>): Result<U, E | E2>;
  /** The form for a callback whose branches give different types. */
  flatMap<X extends Result<unknown, unknown>>(callback: (value: T) => X): Result<ValueOf<X>, E | ErrorOf<X>>;
  /** The form for a union of Results. */
  flatMap<Self extends AnyStep, X extends Result<unknown, unknown>>(
    this: Self,
    callback: (value: ValueOf<Self>) => X,
  ): Result<ValueOf<X>, ErrorOf<Self | X>>;
  flatMap(callback: (value: T) => unknown): unknown {
    checkFunction("Result.flatMap", "callback", callback);
    return this.tag === "Ok" ? callback(this.held as T) : this;
  }

  /** Goes on from an Ok with the Maybe that `callback` gives: an Ok of its value, or for a None a Fail of `error`. */
  flatMapMaybe<U, E2 = E>(callback: (value: T) => Maybe<U>, error: E2): Result<NonNullable<U>, E | E2> {
    const where = "flatMapMaybe";
    checkFunction(where, "callback", callback);
    return this.flatMap((value) => checkMaybe(where, "the callback's result", callback(value)).toResult(error));
  }

  /** Like `Result.fromPromise`, on what `callback` gives for an Ok's value. A throw counts as a rejection. */
  flatMapPromise<U>(callback: (value: T) => PromiseLike<U>): Promise<Result<U, E>> {
    return continueWith(this, checkFunction("Result.flatMapPromise", "callback", callback), settled<U, E>);
  }

  /** Like `Result.fromObservable`, on what `callback` gives for an Ok's value. A throw counts as the Observable's error. */
  flatMapObservable<U, E2 = E>(callback: (value: T) => ObservableLike<U>, ifEmpty: E2): Promise<Result<U, E | E2>> {
    return observeNext<T, U, E | E2>("Result.flatMapObservable", this, callback, ifEmpty);
  }

  /** An Ok of what `callback` makes of both values, or the first Fail. */
  zipWith<U, Out, E2 = E>(other: Result<U, E2>, callback: (value: T, other: U) => Out): Result<Out, E | E2> {
    checkResult("Result.zipWith", "other", other);
    checkFunction("Result.zipWith", "callback", callback);
    return this.flatMap((value) => other.map((second) => callback(value, second)));
  }

  /** Turns a Fail into an Ok of what `callback` gives. */
  recover<U = T>(callback: (error: E) => U): Result<T | U, E> {
    return this.#convert("Result.recover", "Fail", "Ok", callback);
  }

  /** Goes on from a Fail with the Result that `callback` gives. */
  recoverWith<U = T, E2 = E>(callback: (error: E) => Result<U, E2>): Result<T | U, E | E2> {
    checkFunction("Result.recoverWith", "callback", callback);
    if (this.tag === "Ok") return ok(this.held as T);
    return checkResult("Result.recoverWith", "the callback's result", callback(this.held as E));
  }

  /** This Result if it is an Ok, or else `other`. */
  orElse<U = T, E2 = E>(other: Result<U, E2>): Result<T | U, E | E2> {
    checkResult("orElse", "other", other);
    return this.recoverWith(() => other);
  }

  /** Turns an Ok into a Fail, and a Fail into an Ok. */
  swap(): Result<E, T> {
    return resultOf(this.tag === "Ok" ? "Fail" : "Ok", this.held);
  }

  /** Turns an Ok into a Fail of what `callback` gives. */
  toFailWhenOk<E2 = E>(callback: (value: T) => E2): Result<T, E | E2> {
    return this.#convert("toFailWhenOk", "Ok", "Fail", callback);
  }

  /** A Fail of `error`. It replaces the error of a Fail too. */
  toFailWhenOkFrom<E2 = E>(error: E2): Result<T, E2> {
    return fail(error);
  }

  /** Calls the handler for this case, if there is one. */
  tap(pattern: Partial<IResultMatchPattern<T, E, void>>): void {
    if (this.tag === "Ok") pattern.ok?.(this.held as T);
    else pattern.fail?.(this.held as E);
  }

  /** Calls `callback` with an Ok's value. */
  tapOk(callback: (value: T) => void): void {
    this.tap({ ok: checkFunction("tapOk", "callback", callback) });
  }

  /** Calls `callback` with a Fail's error. */
  tapFail(callback: (error: E) => void): void {
    this.tap({ fail: checkFunction("tapFail", "callback", callback) });
  }

  /** Like `tap`, and gives this Result back. */
  tapThru(pattern: Partial<IResultMatchPattern<T, E, void>>): this {
    this.tap(pattern);
    return this;
  }

  /** Like `tapOk`, and gives this Result back. */
  tapOkThru(callback: (value: T) => void): this {
    return this.tapThru({ ok: checkFunction("tapOkThru", "callback", callback) });
  }

  /** Like `tapFail`, and gives this Result back. */
  tapFailThru(callback: (error: E) => void): this {
    return this.tapThru({ fail: checkFunction("tapFailThru", "callback", callback) });
  }

  /** `{ ok: true, value }` or `{ ok: false, error }`, with an Error through `serializeError`. */
  toJSON(): { ok: true; value: unknown } | { ok: false; error: unknown } {
    return this.tag === "Ok" ? { ok: true, value: jsonOf(this.held) } : { ok: false, error: jsonOf(this.held) };
  }

  /** Such as `Ok(1)`. It never reveals an object's fields. */
  override toString(): string {
    return this.print(show);
  }

  #convert(
    where: string,
    from: "Ok" | "Fail",
    to: "Ok" | "Fail",
    callback: (held: never) => unknown,
  ): Result<never, never> {
    checkFunction(where, "callback", callback);
    return this.tag === from ? resultOf(to, callback(this.held as never)) : resultOf(this.tag, this.held);
  }

  /** @internal */
  protected print(show: (value: unknown) => string): string {
    return `${this.tag}(${show(this.held)})`;
  }

  /** @internal */
  protected toNode(): Node {
    return this.tag === "Ok" ? succeed(this.held) : outcome(declared(this.held));
  }
}

/** The Ok case of a Result. */
export class OkResult<out T, out E = never> extends Result<T, E> {
  declare readonly tag: "Ok";

  constructor(value: T) {
    super("Ok", value);
  }
}

/** The Fail case of a Result. */
export class FailResult<out T, out E> extends Result<T, E> {
  declare readonly tag: "Fail";

  constructor(error: E) {
    super("Fail", error);
  }
}

/** The name that typescript-monads gives to `Maybe`. */
export type IMaybe<T> = Maybe<T>;
/** The name that typescript-monads gives to `Result`. */
export type IResult<T, E> = Result<T, E>;
/** The name that typescript-monads gives to `OkResult`. */
export type IResultOk<T, E = never> = OkResult<T, E>;
/** The name that typescript-monads gives to `FailResult`. */
export type IResultFail<T, E> = FailResult<T, E>;

/** Makes a Maybe, which is None for `null` and `undefined`. */
export const maybe = <T = never>(value?: T | null): Maybe<NonNullable<T>> => new Maybe(value ?? undefined);

/** Makes a Some. `null` and `undefined` still give a None. */
export const some = <T>(value: T): Maybe<T> => new Maybe(value);

/** Makes a None. */
export const none = <T = never>(): Maybe<NoInfer<T>> => new Maybe();

/** Makes an Ok. */
export const ok = <T, E = never>(value: T): Result<T, NoInfer<E>> => new OkResult<T, E>(value);

/** Makes a Fail. */
export const fail = <T = never, E = unknown>(error: E): Result<NoInfer<T>, E> => new FailResult(error);

/** A Result of either case. The caller answers for the types. */
const resultOf = (tag: "Ok" | "Fail", held: unknown): Result<never, never> =>
  tag === "Ok" ? ok(held as never) : fail(held as never);

// These go by the tag, not the class: a value may come from another copy of the library.

const hasTag = (value: unknown, ...tags: unknown[]): boolean => isObject(value) && tags.includes(value.tag);

const checkMaybe = <T>(where: string, name: string, value: Maybe<T> | undefined): Maybe<T> =>
  value && hasTag(value, "Some", "None") ? value : reject(where, name, "a Maybe", value);

const checkResult = <T, E>(where: string, name: string, value: Result<T, E> | undefined): Result<T, E> =>
  value && hasTag(value, "Ok", "Fail") ? value : reject(where, name, "a Result", value);

function allSome<T>(where: string, maybes: readonly Maybe<T>[]): Maybe<NonNullable<T>[]> {
  const values = Array.from(maybes, (each, index) => checkMaybe(where, `item ${index}`, each).valueOrUndefined());
  return values.includes(undefined) ? none() : some(values as NonNullable<T>[]);
}

function allOk<T, E>(where: string, results: readonly Result<T, E>[]): Result<T[], E> {
  checkArray(where, "results", "an array", results);
  const checked = Array.from(results, (each, index) => checkResult(where, `item ${index}`, each));
  const failed = checked.find(({ tag }) => tag === "Fail");
  return failed ? fail(failed.unwrapFail()) : ok(checked.map((each) => each.unwrap()));
}

// From promises and Observables. A Maybe goes by way of a Result.

/** Refuses a function that was meant to be called. Any other value passes, as it does with `await`. */
export const checkPromise = <T>(where: string, promise: PromiseLike<T>): PromiseLike<T> =>
  typeof promise === "function" && !isThenable(promise) ? reject(where, "promise", "a promise", promise) : promise;

const toMaybe = <T>(result: Result<T, unknown>): Maybe<NonNullable<T>> => result.maybeOk();

const settled = <T, E = never>(promise: PromiseLike<T>): Promise<Result<T, E>> =>
  Promise.resolve(promise).then(ok<T, E>, (error: unknown) => fail(error as E));

const observed = <T, E>(source: ObservableLike<T>, ifEmpty: E): Promise<Result<T, E>> =>
  firstValue(source, ifEmpty).then(({ tag, held }) => resultOf(tag, held));

/** Calls `start` with an Ok's value, and has `finish` wait for what it gives. A throw in `start` is a Fail. */
async function continueWith<T, Started, U, E>(
  result: Result<T, E>,
  start: (value: T) => Started,
  finish: (started: Started) => Promise<Result<U, E>>,
): Promise<Result<U, E>> {
  if (result.tag === "Fail") return fail(result.unwrapFail());
  let started: Started;
  try {
    started = start(result.unwrap());
  } catch (error) {
    return fail(error as E);
  }
  return finish(started);
}

function observeNext<T, U, E>(
  where: string,
  result: Result<T, E>,
  callback: (value: T) => ObservableLike<U>,
  ifEmpty: E,
): Promise<Result<U, E>> {
  return continueWith(result, checkFunction(where, "callback", callback), (source) =>
    observed(checkObservable(where, "the callback's result", source), ifEmpty),
  );
}
