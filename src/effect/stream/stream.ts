import { tools, type Callback } from "../../runtime/index.js";
import { checkCount, checkDuration, checkFunction } from "../arguments.js";
import type { TimeoutError } from "../errors/library.js";
import type { ConcurrencyOptions } from "../operators/concurrent.js";
import { settingsOf, type RunOptions } from "../operators/run.js";
import type { AnyStep, Awaitable, ErrorOf, NeedsOf, ReturnedStep, Step, ValueOf } from "../step.js";
import { fromNode, type Try, type TryContext } from "../try.js";
import { batch, type BatchOptions } from "./batch.js";
import { flatMap, map, merge, type StreamMapOptions } from "./concurrent.js";
import { forEach, reduce, toArray } from "./endings.js";
import { idleTimeout } from "./idle-timeout.js";
import { Reading, toWebStream } from "./reading.js";
import type { Flow } from "./sink.js";
import { from, paginate, withResource } from "./sources.js";
import { filter, named, peek, recoverWith, scan, take, takeWhile } from "./stages.js";
import type { ItemCallback, Reducer } from "./joined.js";

/** How a Stream tells the compiler its types. */
export interface StreamTypes<A, E, R> {
  readonly value: A;
  readonly error: E;
  readonly needs: R;
}

export interface AnyStream {
  readonly "~stream": StreamTypes<unknown, unknown, unknown>;
}

/** The types of the steps and Streams `S`. */
type TypesOf<S> = 0 extends 1 & S
  ? StreamTypes<S, Error, never>
  : S extends AnyStream
    ? S["~stream"]
    : S extends AnyStep
      ? S["~step"]
      : never;

/** A Stream of what the steps and Streams `S` give, that also has the items `A`, the failures `E` and the needs `R`. */
type Joined<S, A = never, E = never, R = never> = Stream<
  A | TypesOf<S>["value"],
  E | TypesOf<S>["error"],
  R | TypesOf<S>["needs"]
>;

/** What `Stream.from` reads. A Node stream is an async iterable; a web stream is not one in every browser. */
type Items<A> = Iterable<A> | AsyncIterable<A> | ReadableStream<A>;

/** A step that gives a page. */
type PageStep<Cursor> = Step<
  { readonly items: Iterable<unknown>; readonly next?: Cursor | null | undefined },
  unknown,
  unknown
>;

type ItemOf<Page> = Page extends { readonly items: Iterable<infer A> } ? A : never;

/** An observer's lazy steps, which are run. */
type Lazy<X> = ReturnedStep<X, true>;

/** An operator for `pipe`. */
type Pipe<In, Out> = (input: In) => Out;

/** Every Stream is assignable from this, so an overloaded method's one body serves all its signatures. */
type Erased = Stream<never, never>;

/**
 * A description of many values of type `A`, with the declared failures `E` and the needs `R`. It is immutable and lazy:
 * each run reads it afresh, and no faster than its reader. However it ends, its sources are closed before the result.
 * It is not a step, but its endings are: `forEach`, `reduce` and `toArray`. Every callback may be sync or async.
 *
 * @example
 * await Stream.from(ids)
 *   .flatMap(fetchUser, { concurrency: 8 })
 *   .batch({ size: 100 })
 *   .forEach((users) => db.insert(users))
 *   .get();
 */
export class Stream<out A, out E = Error, out R = never> {
  /** For the compiler only: there is no such property at run time. */
  declare readonly "~stream": StreamTypes<A, E, R>;
  readonly #flow: Flow;

  /** Use `Stream.from` or another static method. */
  private constructor(flow: Flow) {
    this.#flow = flow;
    tools.onBuild?.(flow);
  }

  // Make

  /** A Stream as it is, or the one that a function makes for each run. */
  static from<S extends AnyStream>(source: S | ((context: TryContext) => Awaitable<S>)): Joined<S>;
  /**
   * The items of an iterable, an async iterable, or a web or Node stream. Give a function to make the source afresh for
   * each run. Its `signal` aborts if the source is not read to its end.
   */
  static from<A>(source: Items<A> | ((context: TryContext) => Awaitable<Items<A>>)): Stream<A, never>;
  static from(source: unknown): Erased {
    return new Stream(from(source));
  }

  /**
   * The items of page after page, each loaded only when its first item is wanted. A `next` of `undefined` or `null` ends it.
   *
   * @example
   * Stream.paginate(1, (page) => listUsers(page).map(({ users, more }) => ({ items: users, next: more ? page + 1 : null })));
   */
  static paginate<Cursor, S extends AnyStep>(
    first: Cursor,
    load: (cursor: Cursor) => Awaitable<S & PageStep<Cursor>>,
  ): Stream<ItemOf<ValueOf<S>>, ErrorOf<S>, NeedsOf<S>> {
    return new Stream(paginate(first, load));
  }

  /** Acquires a resource, gives the items of the Stream that uses it, and releases it exactly once, as `Try.using` does. */
  static using<Resource, S extends AnyStream, X>(
    acquire: (context: TryContext) => Awaitable<Resource>,
    use: (resource: Resource) => S | PromiseLike<S>,
    release: (resource: Resource) => X,
  ): Joined<S, never, ErrorOf<Lazy<X>>, NeedsOf<Lazy<X>>>;
  /** The form that releases through the resource's `Symbol.asyncDispose` or `Symbol.dispose`. */
  static using<Resource extends AsyncDisposable | Disposable | null | undefined, S extends AnyStream>(
    acquire: (context: TryContext) => Awaitable<Resource>,
    use: (resource: Resource) => S | PromiseLike<S>,
  ): Joined<S>;
  static using(acquire: (context: TryContext) => unknown, use: Callback, release?: Callback): Erased {
    return new Stream(withResource(acquire, use, release));
  }

  /** The items of all the Streams, as they come. The first failure cancels the rest. */
  static merge<T extends readonly AnyStream[]>(streams: T): Joined<T[number]> {
    return new Stream(merge(streams));
  }

  // Transform

  /** Transforms each item. A promise is awaited. At most `concurrency` items are in progress or waiting to be read. */
  map<B>(callback: (item: A, index: number) => Awaitable<B>, options?: StreamMapOptions): Stream<B, E, R> {
    return new Stream(map(this.#flow, callback as ItemCallback, options));
  }

  /** Replaces each item with the value of the step, or the items of the Stream, that `callback` gives. A failure cancels the rest. */
  flatMap<S extends AnyStep | AnyStream>(
    callback: (item: A, index: number) => S | PromiseLike<S>,
    options?: StreamMapOptions,
  ): Joined<S, never, E, R> {
    return new Stream(flatMap(this.#flow, callback as ItemCallback, options));
  }

  /** Keeps the items that the type guard accepts, and narrows them. */
  filter<B extends A>(predicate: (item: A, index: number) => item is B): Stream<B, E, R>;
  /** Keeps the items for which `predicate` holds. */
  filter(predicate: (item: A, index: number) => Awaitable<boolean>): Stream<A, E, R>;
  filter(predicate: Callback): Erased {
    return new Stream(filter(this.#flow, checkFunction("filter", "predicate", predicate as ItemCallback)));
  }

  /** Looks at each item, and keeps it. A returned promise or lazy step is finished first, and its failure is the Stream's. */
  peek<X>(callback: (item: A) => X): Stream<A, E | ErrorOf<Lazy<X>>, R | NeedsOf<Lazy<X>>> {
    return new Stream(peek(this.#flow, checkFunction("peek", "callback", callback as (item: unknown) => unknown)));
  }

  /** The first `count` items. The source is then closed, without being asked for another. */
  take(count: number): Stream<A, E, R> {
    return new Stream(take(this.#flow, checkCount("take", "count", count, 0)));
  }

  /** The items before the first that the type guard refuses, narrowed. */
  takeWhile<B extends A>(predicate: (item: A, index: number) => item is B): Stream<B, E, R>;
  /** The items before the first for which `predicate` does not hold. The source is then closed. */
  takeWhile(predicate: (item: A, index: number) => Awaitable<boolean>): Stream<A, E, R>;
  takeWhile(predicate: Callback): Erased {
    return new Stream(takeWhile(this.#flow, checkFunction("takeWhile", "predicate", predicate as ItemCallback)));
  }

  /** The running total after each item. `initial` itself is not an item, and every run starts from that same value. */
  scan<B>(callback: (total: B, item: A) => Awaitable<B>, initial: B): Stream<B, E, R> {
    return new Stream(scan(this.#flow, checkFunction("scan", "callback", callback as Reducer), initial));
  }

  /** Groups items into arrays of `size`. A shorter one goes out after `within` ms, at the end, and before a failure. */
  batch(options: BatchOptions): Stream<A[], E, R> {
    return new Stream(batch(this.#flow, options));
  }

  /** Labels everything above it, for `explain`, `toText` and `toMermaid`. */
  named(label: string): Stream<A, E, R> {
    return new Stream(named(this.#flow, label));
  }

  /** Applies functions from left to right, each to the result of the one before. */
  pipe(): this;
  pipe<T1>(a: Pipe<this, T1>): T1;
  pipe<T1, T2>(a: Pipe<this, T1>, b: Pipe<T1, T2>): T2;
  pipe<T1, T2, T3>(a: Pipe<this, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>): T3;
  pipe<T1, T2, T3, T4>(a: Pipe<this, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>, d: Pipe<T3, T4>): T4;
  pipe<T1, T2, T3, T4, T5>(a: Pipe<this, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>, d: Pipe<T3, T4>, e: Pipe<T4, T5>): T5;
  // prettier-ignore
  pipe<T1, T2, T3, T4, T5, T6>(a: Pipe<this, T1>, b: Pipe<T1, T2>, c: Pipe<T2, T3>, d: Pipe<T3, T4>, e: Pipe<T4, T5>, f: Pipe<T5, T6>): T6;
  pipe(...operators: Pipe<never, unknown>[]): unknown {
    return operators.reduce<unknown>(
      (piped, operator) => checkFunction("pipe", "operator", operator)(piped as never),
      this,
    );
  }

  // Guard

  /** Cancels everything above it, and fails with `TimeoutError`, when that takes `ms` over an item. The reader's time does not count. */
  idleTimeout(ms: number): Stream<A, E | TimeoutError, R> {
    return new Stream(idleTimeout(this.#flow, checkDuration("idleTimeout", "ms", ms)));
  }

  /**
   * Goes on with a step or a Stream after a failure above it. `delivered` counts the items that came before. It sees
   * neither cancellation nor the reader's failures.
   */
  recoverWith<S extends AnyStep | AnyStream>(
    handler: (error: E | Error, delivered: number) => S | PromiseLike<S>,
  ): Joined<S, A, never, R> {
    return new Stream(recoverWith(this.#flow, checkFunction("recoverWith", "handler", handler as ItemCallback)));
  }

  // End

  /** Calls `callback` for each item, one at a time by default, and keeps nothing. A promise is awaited, and a step is run. */
  forEach<X>(
    callback: (item: A, index: number) => X,
    options?: ConcurrencyOptions,
  ): Try<void, E | ErrorOf<ReturnedStep<X>>, R | NeedsOf<ReturnedStep<X>>> {
    return fromNode(forEach(this.#flow, callback as ItemCallback, options));
  }

  /** Folds the items into one value. Every run starts from the same `initial`. */
  reduce<B>(callback: (total: B, item: A) => Awaitable<B>, initial: B): Try<B, E, R> {
    return fromNode(reduce(this.#flow, callback as Reducer, initial));
  }

  /** Gives all the items. */
  toArray(): Try<A[], E, R> {
    return fromNode(toArray(this.#flow));
  }

  // Leave

  /**
   * Runs it as a web stream. It resolves when the first item or the end has come, and rejects after a failure before
   * that, so a handler can still choose its status. Cancelling the web stream cancels the run.
   */
  async toReadableStream(this: Stream<unknown, unknown>, options?: RunOptions): Promise<ReadableStream<A>> {
    const reading = new Reading(this.#flow, settingsOf("toReadableStream", options));
    return (await toWebStream(reading)) as ReadableStream<A>;
  }

  /** Lets `for await` run it. A failure is thrown by the loop. `break` cancels the run, and waits for its cleanup. */
  [Symbol.asyncIterator](this: Stream<unknown, unknown>): AsyncIterator<A, undefined> {
    return new Reading(this.#flow) as AsyncIterator<A, undefined>;
  }

  /** @internal Under a plain name, since a bundler cannot drop an unused class that has a key of our own making. */
  get "~flow"(): Flow {
    return this.#flow;
  }
}

/** The typed front of a flow. The caller answers for the types. */
export const fromFlow = <A, E, R>(flow: Flow): Stream<A, E, R> =>
  new (Stream as unknown as new (flow: Flow) => Stream<A, E, R>)(flow);
