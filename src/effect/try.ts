import {
  ANY_FORMAT,
  call,
  declared,
  fail,
  flatMap,
  map,
  NODE,
  refusal,
  succeed,
  tools,
  uncancellable,
  type Callback,
  type Failure,
  type Node,
} from "../runtime/index.js";
import { checkDuration, checkFunction, checkStep, reject } from "./arguments.js";
import { Left, Right, type Either } from "./data/either.js";
import type { NoSuchElementException, TimeoutError, ValidationError } from "./errors/library.js";
import { summarize } from "./inspect/label.js";
import { awaited } from "./operators/awaited.js";
import { andFinally, using } from "./operators/cleanup.js";
import { allSettled, any, combine, forEach, race, together, validate } from "./operators/concurrent.js";
import type { ConcurrencyOptions, StepIn, Steps } from "./operators/concurrent.js";
import { iterate } from "./operators/delegation.js";
import { checkBody, generate } from "./operators/generator.js";
import { provide, withLogs, withState } from "./operators/needs.js";
import type { LogsOf, Provided, StateOf, WithoutLogs, WithoutState } from "./operators/needs.js";
import { listen, onFailure } from "./operators/observe.js";
import type { Source } from "./operators/pool.js";
import { asFailure, asStep, asValue, recover, reify } from "./operators/recover.js";
import type { ErrorClass, Handled, Handlers, Instances, Named, NameOf, NotNamed } from "./operators/recover-types.js";
import type {
  OneOf,
  OnlyNamesOf,
  Returned,
  ReturnedSteps,
  StepHandlers,
  WithoutClass,
} from "./operators/recover-types.js";
import { retry, type RetryOptions } from "./operators/retry.js";
import { getOr, getSync, latestOf, launch, valueOrRejection, type RunOptions } from "./operators/run.js";
import { sleep, timeout } from "./operators/time.js";
import { filter, named, transformIf } from "./operators/transform.js";
import { serializeError } from "./errors/serialize.js";
import { INSPECT, inspectElsewhere } from "./step.js";
import type { AnyStep, AnyYielded, Awaitable, ErrorOf, NeedsOf, ReturnedStep, Step } from "./step.js";
import type { StepTypes, ValueOf, Yielded, YieldedStep } from "./step.js";

/** What `Try.of` and `Try.using` hand to their callback. */
export interface TryContext {
  /** Aborts when this part of the run is cancelled, or `retry` discards its attempt. Never aborts on success. */
  readonly signal: AbortSignal;
  /** The whole milliseconds until the nearest `timeout` above, or `Infinity`. Only a hand-made context lacks it. */
  readonly timeLeft?: number;
}

/** The context that a run makes. */
type RunContext = TryContext & { readonly timeLeft: number };

/** A finished run. It is a Try too, whose methods work on the result without running the original again. */
export type Settled<A, E = Error> = Try<A, E> &
  (
    | { readonly ok: true; readonly value: A }
    | { readonly ok: false; readonly error: E | Error; readonly cancelled: boolean }
  );

/** A Try that also has the value `A`, the failures `E` and the needs `R` of the steps `S`. */
type Joined<S extends AnyStep, A = never, E = never, R = never> = Try<A | ValueOf<S>, E | ErrorOf<S>, R | NeedsOf<S>>;

/** The values of an array or a record of steps, in the same shape. */
type Values<T> = { -readonly [Key in keyof T]: ValueOf<Extract<T[Key], AnyStep>> };

/** The failure of a filter whose provider returns `X`. */
type Refusal<X> = X extends void ? NoSuchElementException : X;

/** A listener's lazy steps, which are run. */
type Lazy<X> = ReturnedStep<X, true>;

// A function that returns `Try.failure(…)` on one path and `Try.success(…)` on another has a union of Trys as its type.
// The compiler calls an overload on a union only if it is the same for every member. So some take their types from `this`.

/** A Try that needs nothing more. */
type Runnable = Try<unknown, unknown>;

/** A union of Trys as one. */
type Merged<T extends AnyStep> = Try<ValueOf<T>, T["~step"]["error"], T["~step"]["needs"]>;

/** Any failure of the steps `T`, declared or thrown. */
type Caught<T extends AnyStep> = ErrorOf<T> | Error;

/** Every Try is assignable from this, so an overloaded method's one body serves all its signatures. */
type Erased = Try<never, never>;

/**
 * A description of work that gives an `A`, has the declared failures `E` and still needs `R`. It is immutable and
 * lazy: nothing happens until `get()` or another runner is called, and each call runs it afresh. Every callback may
 * be sync or async, and a throw or rejection in one is a failure.
 *
 * @example
 * const name = Try.of(({ signal }) => loadUser(id, signal))
 *   .map((user) => user.name)
 *   .timeout(2_000)
 *   .retry(3);
 * await name.getOrElse("guest");
 */
export class Try<out A, out E = Error, out R = never> {
  /** For the compiler only: there is no such property at run time. */
  declare readonly "~step": StepTypes<A, E, R, true>;
  readonly #node: Node;

  /** Use `Try.of`, `Try.success` or another static method. */
  private constructor(node: Node) {
    this.#node = node;
    tools.onBuild?.(node);
  }

  // Make

  /** Work to do when the chain runs, sync or async. A cancellation aborts its `signal`, and does not wait for its promise. */
  static of<A>(work: (context: RunContext) => Awaitable<A>): Try<A, never> {
    return new Try(call(checkFunction("Try.of", "callback", work)));
  }

  /**
   * Like `Try.of`, but a cancellation aborts the signal and then waits for the promise. It is for work that cleans up
   * after itself, such as a driver's `db.transaction(callback)`.
   */
  static awaited<A>(work: (context: RunContext) => Awaitable<A>): Try<A, never> {
    return new Try(awaited(checkFunction("Try.awaited", "callback", work)));
  }

  /** A Try that gives `value`. */
  static success<A>(value: A): Try<A, never>;
  /** A Try that gives nothing. */
  static success(): Try<void, never>;
  static success(value?: unknown): Erased {
    return new Try(succeed(value));
  }

  /** A Try with a declared failure, which can be any value. */
  static failure<A = never, E = Error>(error: E): Try<NoInfer<A>, E> {
    return new Try(fail(declared(error)));
  }

  /** Any step as a Try: an Either, Result, Maybe, State, Reader or Logger. */
  static from<S extends AnyStep>(step: S): Try<ValueOf<S>, ErrorOf<S>, NeedsOf<S>> {
    return new Try(checkStep("Try.from", "step", step));
  }

  /** Runs the steps in order, stopping at the first failure, and hands their values to the last argument. */
  static combine<T extends readonly AnyStep[], B>(
    ...args: [...steps: T, combiner: (...values: Values<T> & unknown[]) => Awaitable<B>]
  ): Try<B, ErrorOf<T[number]>, NeedsOf<T[number]>>;
  /** The form that takes the values' types as its first type argument. */
  static combine<T extends unknown[], B>(
    ...args: [...steps: { [Key in keyof T]: Step<T[Key]> }, combiner: (...values: T) => Awaitable<B>]
  ): Try<B>;
  static combine(...args: unknown[]): Erased {
    return new Try(combine(args));
  }

  /** Waits `ms` milliseconds, or until it is cancelled. */
  static sleep(ms: number): Try<void, never> {
    return new Try(sleep(checkDuration("Try.sleep", "ms", ms)));
  }

  /**
   * Writes a chain as a generator, with `yield*` where an async function has `await`. A failed step is thrown at its
   * `yield*`. Cancellation skips `catch` and runs `finally`, whose steps are shielded.
   *
   * @example
   * Try.gen(function* () {
   *   const user = yield* findUser(id);
   *   return yield* ordersOf(user);
   * });
   */
  static gen<Y extends AnyYielded, A>(
    body: () => Generator<Y, A, unknown>,
  ): Try<Awaited<A>, ErrorOf<YieldedStep<Y>>, NeedsOf<YieldedStep<Y>>> {
    return new Try(generate(checkBody("Try.gen", body)));
  }

  /** Like `Try.gen`, for a function with arguments. If the generator function has a name, `explain` reports it. */
  static fn<Args extends unknown[], Y extends AnyYielded, A>(
    body: (...args: Args) => Generator<Y, A, unknown>,
  ): (...args: Args) => Try<Awaited<A>, ErrorOf<YieldedStep<Y>>, NeedsOf<YieldedStep<Y>>> {
    const { name } = checkBody("Try.fn", body);
    return function (this: unknown, ...args) {
      const node = generate(body, this, args);
      return new Try(name ? named(node, name) : node);
    };
  }

  /**
   * Acquires a resource, uses it, and releases it exactly once, whatever the outcome. Cancelling during `acquire`
   * does not wait for it: a resource that still arrives is released then.
   */
  static using<Resource, S extends AnyStep, X>(
    acquire: (context: TryContext) => Awaitable<Resource>,
    use: (resource: Resource) => S | PromiseLike<S>,
    release: (resource: Resource) => X,
  ): Try<ValueOf<S>, ErrorOf<S | Lazy<X>>, NeedsOf<S | Lazy<X>>>;
  /** The form that releases through the resource's `Symbol.asyncDispose` or `Symbol.dispose`. */
  static using<Resource extends AsyncDisposable | Disposable | null | undefined, S extends AnyStep>(
    acquire: (context: TryContext) => Awaitable<Resource>,
    use: (resource: Resource) => S | PromiseLike<S>,
  ): Try<ValueOf<S>, ErrorOf<S>, NeedsOf<S>>;
  static using(acquire: (context: TryContext) => unknown, use: Callback, release?: Callback): Erased {
    return new Try(using(acquire, use, release));
  }

  // Run many

  /** Runs an array or a record of steps, all at once by default. The first failure cancels the rest. */
  static all<T extends Steps>(
    steps: T,
    options?: ConcurrencyOptions,
  ): Try<Values<T>, ErrorOf<StepIn<T>>, NeedsOf<StepIn<T>>> {
    return new Try(together("all", steps, options));
  }

  /** Like `all`, but runs every step to its end and gives their settled Trys. */
  static allSettled<T extends Steps>(
    steps: T,
    options?: ConcurrencyOptions,
  ): Try<
    { -readonly [Key in keyof T]: Settled<ValueOf<Extract<T[Key], AnyStep>>, ErrorOf<Extract<T[Key], AnyStep>>> },
    never,
    NeedsOf<StepIn<T>>
  > {
    return new Try(allSettled(steps, options, settle));
  }

  /** Like `all`, but runs every step to its end, and fails with a `ValidationError` that holds every failure. */
  static validate<T extends Steps>(
    steps: T,
    options?: ConcurrencyOptions,
  ): Try<Values<T>, ValidationError<ErrorOf<StepIn<T>>>, NeedsOf<StepIn<T>>> {
    return new Try(validate(steps, options));
  }

  /** Gives the outcome of the first step to settle, once the others are cancelled. An empty array fails. */
  static race<T extends readonly AnyStep[]>(steps: T): Joined<T[number]> {
    return new Try(race(steps));
  }

  /** Gives the value of the first step to succeed, once the others are cancelled, or else fails with an `AggregateError`. */
  static any<T extends readonly AnyStep[]>(
    steps: T,
  ): Try<ValueOf<T[number]>, AggregateError & { readonly name: "AggregateError" }, NeedsOf<T[number]>> {
    return new Try(any(steps));
  }

  /**
   * Runs a step for each item, one at a time by default, and gives the values in input order. It pulls items only as
   * it needs them. The first failure cancels the rest and closes the source.
   */
  static forEach<T, S extends AnyStep>(
    items: Source<T>,
    callback: (item: T, index: number) => S | PromiseLike<S>,
    options?: ConcurrencyOptions,
  ): Try<ValueOf<S>[], ErrorOf<S>, NeedsOf<S>> {
    return new Try(forEach(items, callback, options));
  }

  // Transform

  /** Transforms the value. A promise is awaited. */
  map<B>(callback: (value: A) => Awaitable<B>): Try<B, E, R> {
    return new Try(map(this.#node, checkFunction("map", "callback", callback), "map", callback));
  }

  /** Transforms the value if `predicate` holds for it, and otherwise keeps it. */
  mapIf<B>(predicate: (value: A) => Awaitable<boolean>, callback: (value: A) => Awaitable<B>): Try<A | B, E, R> {
    return new Try(transformIf("mapIf", map, this.#node, predicate, callback));
  }

  /** Goes on with the step that `callback` gives for the value. */
  flatMap<S extends AnyStep>(
    callback: (value: A) => S | PromiseLike<S>,
  ): Try<ValueOf<S>, E | ErrorOf<S>, R | NeedsOf<S>>;
  /** The form for a union of Trys. */
  flatMap<T extends AnyStep, S extends AnyStep>(
    this: T,
    callback: (value: ValueOf<T>) => S | PromiseLike<S>,
  ): Try<ValueOf<S>, ErrorOf<T | S>, NeedsOf<T | S>>;
  /** The form that takes the new value's type as its type argument. */
  flatMap<B, E2 = Error, R2 = never>(callback: (value: A) => Awaitable<Step<B, E2, R2>>): Try<B, E | E2, R | R2>;
  /** It accepts nothing new. Past three forms the compiler reports only the last, and this one's error says what to do. */
  flatMap<B, E2 = Error, R2 = never>(
    callback: (
      value: A,
    ) =>
      Awaitable<Step<B, E2, R2>> | { readonly "flatMap needs a step. For a plain value or a promise, use map": never },
  ): Try<B, E | E2, R | R2>;
  flatMap(callback: Callback): Erased {
    return new Try(flatMap(this.#node, checkFunction("flatMap", "callback", callback), "flatMap", callback));
  }

  /** Goes on with the step that `callback` gives if `predicate` holds for the value, and otherwise keeps the value. */
  flatMapIf<S extends AnyStep>(
    predicate: (value: A) => Awaitable<boolean>,
    callback: (value: A) => S | PromiseLike<S>,
  ): Joined<S, A, E, R>;
  /** The form for a union of Trys. */
  flatMapIf<T extends AnyStep, S extends AnyStep>(
    this: T,
    predicate: (value: ValueOf<T>) => Awaitable<boolean>,
    callback: (value: ValueOf<T>) => S | PromiseLike<S>,
  ): Joined<T | S>;
  /** The form that takes the new value's type as its type argument. */
  flatMapIf<B, E2 = Error, R2 = never>(
    predicate: (value: A) => Awaitable<boolean>,
    callback: (value: A) => Awaitable<Step<B, E2, R2>>,
  ): Try<A | B, E | E2, R | R2>;
  flatMapIf(predicate: Callback, callback: Callback): Erased {
    return new Try(transformIf("flatMapIf", flatMap, this.#node, predicate, callback));
  }

  /** Keeps a value that the type guard accepts, and narrows it. */
  filter<B extends A, X = NoSuchElementException>(
    predicate: (value: A) => value is B,
    errorProvider?: (value: A) => Awaitable<X>,
  ): Try<B, E | Refusal<NoInfer<X>>, R>;
  /** Keeps the value if `predicate` holds. Otherwise it fails with what `errorProvider` gives, or a `NoSuchElementException`. */
  filter<X = NoSuchElementException>(
    predicate: (value: A) => Awaitable<boolean>,
    errorProvider?: (value: A) => Awaitable<X>,
  ): Try<A, E | Refusal<NoInfer<X>>, R>;
  /** The form for a union of Trys. */
  filter<T extends AnyStep, X = NoSuchElementException>(
    this: T,
    predicate: (value: ValueOf<T>) => Awaitable<boolean>,
    errorProvider?: (value: ValueOf<T>) => Awaitable<X>,
  ): Joined<T, never, Refusal<NoInfer<X>>>;
  filter(predicate: Callback, errorProvider?: Callback): Erased {
    return new Try(filter("filter", this.#node, predicate, errorProvider));
  }

  /** Keeps a value that the type guard refuses, and narrows it. */
  filterNot<B extends A, X = NoSuchElementException>(
    predicate: (value: A) => value is B,
    errorProvider?: (value: B) => Awaitable<X>,
  ): Try<Exclude<A, B>, E | Refusal<NoInfer<X>>, R>;
  /** Keeps the value unless `predicate` holds. Otherwise it fails with what `errorProvider` gives, or a `NoSuchElementException`. */
  filterNot<X = NoSuchElementException>(
    predicate: (value: A) => Awaitable<boolean>,
    errorProvider?: (value: A) => Awaitable<X>,
  ): Try<A, E | Refusal<NoInfer<X>>, R>;
  /** The form for a union of Trys. */
  filterNot<T extends AnyStep, X = NoSuchElementException>(
    this: T,
    predicate: (value: ValueOf<T>) => Awaitable<boolean>,
    errorProvider?: (value: ValueOf<T>) => Awaitable<X>,
  ): Joined<T, never, Refusal<NoInfer<X>>>;
  filterNot(predicate: Callback, errorProvider?: Callback): Erased {
    return new Try(filter("filterNot", this.#node, predicate, errorProvider));
  }

  /** Applies operators, such as policies, from left to right: each wraps all before it. */
  pipe(): this;
  pipe<T extends AnyStep, T1>(this: T, a: Pipe<Merged<T>, T1>): T1;
  pipe<T extends AnyStep, T1, T2>(this: T, a: Pipe<Merged<T>, T1>, b: Pipe<T1, T2>): T2;
  pipe<T extends AnyStep, T1, T2, T3>(this: T, a: Pipe<Merged<T>, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>): T3;
  pipe<T extends AnyStep, T1, T2, T3, T4>(
    this: T,
    a: Pipe<Merged<T>, T1>,
    b: Pipe<T1, T2>,
    c: Pipe<T2, T3>,
    d: Pipe<T3, T4>,
  ): T4;
  // prettier-ignore
  pipe<T extends AnyStep, T1, T2, T3, T4, T5>(this: T, a: Pipe<Merged<T>, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>, d: Pipe<T3, T4>, e: Pipe<T4, T5>): T5;
  // prettier-ignore
  pipe<T extends AnyStep, T1, T2, T3, T4, T5, T6>(this: T, a: Pipe<Merged<T>, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>, d: Pipe<T3, T4>, e: Pipe<T4, T5>, f: Pipe<T5, T6>): T6;
  // prettier-ignore
  pipe<T extends AnyStep, T1, T2, T3, T4, T5, T6, T7>(this: T, a: Pipe<Merged<T>, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>, d: Pipe<T3, T4>, e: Pipe<T4, T5>, f: Pipe<T5, T6>, g: Pipe<T6, T7>): T7;
  // prettier-ignore
  pipe<T extends AnyStep, T1, T2, T3, T4, T5, T6, T7, T8>(this: T, a: Pipe<Merged<T>, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>, d: Pipe<T3, T4>, e: Pipe<T4, T5>, f: Pipe<T5, T6>, g: Pipe<T6, T7>, h: Pipe<T7, T8>): T8;
  pipe(...operators: Pipe<never, unknown>[]): unknown {
    return operators.reduce<unknown>(
      (piped, operator) => checkFunction("pipe", "operator", operator)(piped as never),
      this,
    );
  }

  /** Labels everything above it, for `explain`, `toText` and `toMermaid`. */
  named(label: string): Try<A, E, R> {
    return new Try(named(this.#node, label));
  }

  /** Shields everything above it from cancellation: once it has begun, the run waits for it. */
  uncancellable(): Try<A, E, R> {
    return new Try(uncancellable(this.#node, "uncancellable"));
  }

  /**
   * Directly after a request's `.json()`, `.text()` or `.bytes()`: gives the reply's status and headers with the value.
   *
   * @example
   * const { headers, value } = await http.get(url).json().withHeaders().get();
   */
  withHeaders<T extends AnyStep>(
    this: "DecodeError" extends NameOf<ErrorOf<T>> ? T : never,
  ): Try<{ status: number; headers: Headers; value: ValueOf<T> }, ErrorOf<T>, NeedsOf<T>>;
  withHeaders(): Erased {
    const variant = (this.#node.detail as { withHeaders?: () => Node } | undefined)?.withHeaders;
    return new Try(variant?.() ?? reject("withHeaders", "the last step", "json, text or bytes", this.#node.name));
  }

  // Observe

  /** Does something with the value, and keeps it. Any step that `callback` returns is run, so a Left, Fail or None fails the chain. */
  andThen<X>(callback: (value: A) => X): Try<A, E | ErrorOf<ReturnedStep<X>>, R | NeedsOf<ReturnedStep<X>>> {
    return new Try(listen("andThen", this.#node, callback));
  }

  /** Looks at the value, and keeps it. A returned promise or lazy step is finished first, and its failure is the chain's. */
  peek<X>(callback: (value: A) => X): Try<A, E | ErrorOf<Lazy<X>>, R | NeedsOf<Lazy<X>>> {
    return new Try(listen("peek", this.#node, callback));
  }

  /** The same as `peek`, to pair with `onFailure`. */
  onSuccess<X>(callback: (value: A) => X): Try<A, E | ErrorOf<Lazy<X>>, R | NeedsOf<Lazy<X>>> {
    return new Try(listen("onSuccess", this.#node, callback));
  }

  /** Looks at a failure, and keeps it, unless `callback` fails too. It does not see cancellation. */
  onFailure<X>(callback: (error: E | Error) => X): Try<A, E | ErrorOf<Lazy<X>>, R | NeedsOf<Lazy<X>>> {
    return new Try(onFailure(this.#node, callback));
  }

  /**
   * Cleans up after success, failure and cancellation, exactly once and to its end. If the cleanup fails after a
   * failure or a cancellation, its error goes to the run's `onSuppressed`.
   */
  andFinally<X>(cleanup: () => X): Try<A, E | ErrorOf<Lazy<X>>, R | NeedsOf<Lazy<X>>> {
    return new Try(andFinally(this.#node, cleanup));
  }

  // Recover

  /** Turns any failure into a value. It does not see cancellation. */
  recover<B>(handler: (error: E | Error) => Awaitable<B>): Try<A | B, never, R>;
  /** The form for a union of Trys. */
  recover<T extends AnyStep, B>(
    this: T,
    handler: (error: Caught<T>) => Awaitable<B>,
  ): Try<ValueOf<T> | B, never, NeedsOf<T>>;
  /** Turns the failures with this `name` into a value. */
  recover<Name extends NameOf<E>, B>(
    name: Name,
    handler: (error: Named<E, Name>) => Awaitable<B>,
  ): Try<A | B, NotNamed<E, Name>, R>;
  /** Turns the instances of a class into a value. */
  recover<C, B>(
    errorClass: ErrorClass<C>,
    handler: (error: Instances<E, C>) => Awaitable<B>,
  ): Try<A | B, WithoutClass<E, C>, R>;
  /** The form for a union of Trys. */
  recover<T extends AnyStep, C, B>(
    this: T,
    errorClass: ErrorClass<C>,
    handler: (error: Instances<ErrorOf<T>, C>) => Awaitable<B>,
  ): Try<ValueOf<T> | B, WithoutClass<ErrorOf<T>, C>, NeedsOf<T>>;
  /** The form for a union of Trys. */
  recover<T extends AnyStep, Name extends string, B>(
    this: T,
    name: OneOf<Name, NameOf<ErrorOf<T>>>,
    handler: (error: Named<ErrorOf<T>, Name>) => Awaitable<B>,
  ): Try<ValueOf<T> | B, NotNamed<ErrorOf<T>, Name>, NeedsOf<T>>;
  /** Turns failures into values by a table of names. Annotate the result as `Try<A, never>` to be sure that none is left. */
  recover<Table extends Handlers<E>>(
    handlers: Table & OnlyNamesOf<E, Table>,
  ): Try<A | Awaited<Returned<Table>>, NotNamed<E, Handled<Table>>, R>;
  /** It accepts nothing new. Past three forms the compiler reports only the last, and this one's error is at the key that is wrong. */
  recover<Table extends Handlers<E>>(
    handlers: Table & OnlyNamesOf<E, Table>,
  ): Try<A | Awaited<Returned<Table>>, NotNamed<E, Handled<Table>>, R>;
  recover(...args: unknown[]): Erased {
    return new Try(recover("recover", this.#node, args, asValue));
  }

  /** Goes on with another step after any failure. It does not see cancellation. */
  recoverWith<S extends AnyStep>(handler: (error: E | Error) => S | PromiseLike<S>): Joined<S, A, never, R>;
  /** The form that takes the new value's type as its type argument. */
  recoverWith<B, E2 = Error, R2 = never>(
    handler: (error: E | Error) => Awaitable<Step<B, E2, R2>>,
  ): Try<A | B, E2, R | R2>;
  /** The form for a union of Trys. */
  recoverWith<T extends AnyStep, S extends AnyStep>(
    this: T,
    handler: (error: Caught<T>) => S | PromiseLike<S>,
  ): Joined<S, ValueOf<T>, never, NeedsOf<T>>;
  /** Goes on with another step after a failure with this `name`. */
  recoverWith<Name extends NameOf<E>, S extends AnyStep>(
    name: Name,
    handler: (error: Named<E, Name>) => S | PromiseLike<S>,
  ): Joined<S, A, NotNamed<E, Name>, R>;
  /** Goes on with another step after a failure that is an instance of a class. */
  recoverWith<C, S extends AnyStep>(
    errorClass: ErrorClass<C>,
    handler: (error: Instances<E, C>) => S | PromiseLike<S>,
  ): Joined<S, A, WithoutClass<E, C>, R>;
  /** The form for a union of Trys. */
  recoverWith<T extends AnyStep, C, S extends AnyStep>(
    this: T,
    errorClass: ErrorClass<C>,
    handler: (error: Instances<ErrorOf<T>, C>) => S | PromiseLike<S>,
  ): Joined<S, ValueOf<T>, WithoutClass<ErrorOf<T>, C>, NeedsOf<T>>;
  /** The form for a union of Trys. */
  recoverWith<T extends AnyStep, Name extends string, S extends AnyStep>(
    this: T,
    name: OneOf<Name, NameOf<ErrorOf<T>>>,
    handler: (error: Named<ErrorOf<T>, Name>) => S | PromiseLike<S>,
  ): Joined<S, ValueOf<T>, NotNamed<ErrorOf<T>, Name>, NeedsOf<T>>;
  /** Goes on with other steps by a table of names. */
  recoverWith<Table extends StepHandlers<E>>(
    handlers: Table & OnlyNamesOf<E, Table>,
  ): Joined<ReturnedSteps<Table>, A, NotNamed<E, Handled<Table>>, R>;
  recoverWith(...args: unknown[]): Erased {
    return new Try(recover("recoverWith", this.#node, args, asStep));
  }

  /** Replaces any failure with a declared one. */
  mapFailure<E2>(handler: (error: E | Error) => Awaitable<E2>): Try<A, E2, R>;
  /** Replaces the failures with this `name`. */
  mapFailure<Name extends NameOf<E>, E2>(
    name: Name,
    handler: (error: Named<E, Name>) => Awaitable<E2>,
  ): Try<A, NotNamed<E, Name> | E2, R>;
  /** The form for a union of Trys. */
  mapFailure<T extends AnyStep, Name extends string, E2>(
    this: T,
    name: OneOf<Name, NameOf<ErrorOf<T>>>,
    handler: (error: Named<ErrorOf<T>, Name>) => Awaitable<E2>,
  ): Try<ValueOf<T>, NotNamed<ErrorOf<T>, Name> | E2, NeedsOf<T>>;
  /** The form that takes the types of both errors as type arguments. The first is taken on trust. */
  mapFailure<From extends Error, To extends Error>(handler: (error: From) => Awaitable<To>): Try<A, To, R>;
  /** The form for a union of Trys. */
  mapFailure<T extends AnyStep, E2>(
    this: T,
    handler: (error: Caught<T>) => Awaitable<E2>,
  ): Try<ValueOf<T>, E2, NeedsOf<T>>;
  mapFailure(first: string | Callback, handler?: Callback): Erased {
    const args = typeof first === "string" ? [first, handler] : [checkFunction("mapFailure", "handler", first)];
    return new Try(recover("mapFailure", this.#node, args, asFailure));
  }

  /** Replaces a failure that is an instance of a class with a declared one. */
  mapFailureWith<C, E2>(
    errorClass: ErrorClass<C>,
    handler: (error: Instances<E, C>) => Awaitable<E2>,
  ): Try<A, WithoutClass<E, C> | E2, R> {
    return new Try(recover("mapFailureWith", this.#node, [errorClass, handler], asFailure));
  }

  /** Gives a failure as a Left and a value as a Right. Cancellation passes. */
  either(): Try<Either<E | Error, A>, never, R> {
    return new Try(
      reify(this.#node, (failure, value) => (failure ? new Left(failure.error) : new Right(value)), "either"),
    );
  }

  /**
   * Runs everything above it again after a failure, with exponential backoff: `retry(3)` makes up to four attempts.
   * It heeds an error's `retryable` and `retryAfterMs`, and ends with the last error itself.
   */
  retry(options?: number | RetryOptions<E>): Try<A, E, R> {
    return new Try(retry(this.#node, options as RetryOptions<unknown>));
  }

  /** Cancels everything above it after `ms` milliseconds, and fails with `TimeoutError` once its cleanup has run. */
  timeout(ms: number): Try<A, E | TimeoutError, R> {
    return new Try(timeout(this.#node, checkDuration("timeout", "ms", ms)));
  }

  // Meet needs

  /** Gives the State steps above it a state of their own in each run. A failure does not roll the state back. */
  withState<S extends StateOf<Needs>, Needs = R>(
    this: Try<A, E, Needs>,
    initial: S,
  ): Try<{ state: StateOf<Needs, S>; value: A }, E, WithoutState<Needs>> {
    return new Try(withState(this.#node, initial));
  }

  /** Gives the Reader steps above it their environment. Plain objects merge with an outer one, and the inner wins. */
  provide<C>(env: C): Try<A, E, Provided<R, C>> {
    return new Try(provide(this.#node, env));
  }

  /** Collects what the Logger steps above it write. */
  withLogs(): Try<{ logs: LogsOf<R>[]; value: A }, E, WithoutLogs<R>> {
    return new Try(withLogs(this.#node));
  }

  // Run

  /** Runs the chain and gives its value. It rejects with the failure, or with the signal's reason if it is cancelled. */
  get(this: Runnable, options?: RunOptions): Promise<A> {
    return launch("get", this.#node, options, valueOrRejection);
  }

  /** Runs the chain and gives a settled Try: `{ ok: true, value }` or `{ ok: false, error, cancelled }`. It never rejects. */
  run(this: Runnable, options?: RunOptions): Promise<Settled<A, E>> {
    return launch("run", this.#node, options, settle);
  }

  /** Runs the chain, and gives `fallback` if it fails. Cancellation still rejects. */
  getOrElse<B>(this: Runnable, fallback: B, options?: RunOptions): Promise<A | Awaited<B>> {
    return getOr("getOrElse", this.#node, () => fallback, asValue, options);
  }

  /** Runs the chain, and gives what `handler` makes of a failure. Cancellation still rejects. */
  getOrElseGet<B>(this: Runnable, handler: (error: E | Error) => Awaitable<B>, options?: RunOptions): Promise<A | B> {
    return getOr("getOrElseGet", this.#node, handler, asValue, options);
  }

  /** Runs the chain, and rejects with what `handler` makes of a failure. */
  getOrElseThrow<E2>(this: Runnable, handler: (error: E | Error) => Awaitable<E2>, options?: RunOptions): Promise<A> {
    return getOr("getOrElseThrow", this.#node, handler, asFailure, options);
  }

  /** Runs a chain of sync steps, and returns its value or throws its failure. An async step cancels the run and throws. */
  getSync(this: Runnable): A {
    return getSync(this.#node) as A;
  }

  // Ask

  /** Whether it succeeded. On a chain this is its latest finished run, and throws before any: prefer `run()`'s result. */
  isSuccess(): boolean {
    return !latestOf("isSuccess", this.#node);
  }

  /** Whether it failed or was cancelled. On a chain this is its latest finished run, and throws before any. */
  isFailure(): boolean {
    return Boolean(latestOf("isFailure", this.#node));
  }

  /** Its failure, or `undefined` after a success. On a chain this is its latest finished run, and throws before any. */
  getCause(): E | Error | undefined {
    return latestOf("getCause", this.#node)?.error as E | Error | undefined;
  }

  // Protocols

  /** Lets `yield*` run this Try in `Try.gen`. */
  [Symbol.iterator](): Iterator<Yielded<E, R>, A, unknown> {
    return iterate(this.#node);
  }

  /** A settled Try as data, with its error through `serializeError`. Any other Try is the text of its last steps. */
  toJSON(): unknown {
    if (!("ok" in this)) return summarize(this.#node);
    const fields: object = Object.assign({}, this);
    return "error" in this ? { ...fields, error: serializeError(this.error) } : fields;
  }

  /** @internal */
  [NODE](): Node {
    return this.#node;
  }

  /** @internal */
  get [ANY_FORMAT](): unknown {
    return refusal();
  }

  /** @internal */
  [INSPECT](_depth: number, options: object, inspect = inspectElsewhere): string {
    return "ok" in this ? `Try ${inspect(Object.assign({}, this), options)}` : summarize(this.#node);
  }
}

/** An operator for `pipe`. */
type Pipe<In, Out> = (input: In) => Out;

/** The typed front of a node. The caller answers for the types. */
export const fromNode = <A, E, R>(node: Node): Try<A, E, R> =>
  new (Try as unknown as new (node: Node) => Try<A, E, R>)(node);

/** The settled Try of an outcome. A cancelled one, run again, fails with the reason. */
function settle(failure: Failure | undefined, value: unknown): unknown {
  if (!failure) return Object.assign(fromNode(succeed(value)), { ok: true, value });
  const fields = { ok: false, error: failure.error, cancelled: failure.cancelled === true };
  return Object.assign(fromNode(fail({ ...failure, cancelled: false })), fields);
}
