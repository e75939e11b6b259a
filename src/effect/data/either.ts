import { declared, fail, isThenable, show, succeed, type Callback, type Node } from "../../runtime/index.js";
import { checkFunction } from "../arguments.js";
import { EagerStep, type Awaitable, type ErrorOf, type ValueOf } from "../step.js";
import { jsonOf } from "./json.js";

// `Try.either()` puts this file in every bundle, so the loose helpers live elsewhere.

/** One handler for each side of an Either. */
export interface IEitherPattern<L, R, T> {
  left(value: L): T;
  right(value: R): T;
}

/** The name that typescript-monads gives to `Either`. */
export type IEither<L, R> = Either<L, R>;

export type AnyEither = Either<unknown, unknown>;

/** What an async callback leads to. It is no promise when the callback was skipped, so `await` it. */
export type AsyncEither<L, R> = Either<L, R> | Promise<Either<L, R>>;

/** `T`, if it is known to be no promise. */
export type Sync<T> = (T extends PromiseLike<unknown> ? never : T) | Hint<T>;

/** Matches nothing. A callback is typed by the first overload that is tried, so that one must say what an async callback should give. */
export type Hint<T> = PromiseLike<NoInfer<T>> & { readonly "~never": never };

/** `T`, if it is known that it may be a promise. */
export type SometimesAsync<T> = [Extract<T, PromiseLike<unknown>>] extends [never] ? never : T;

/** An Either, or an async one if the callback's result `X` may be a promise. */
type Eventual<X, L, R> = [SometimesAsync<X>] extends [never] ? Either<L, R> : AsyncEither<L, R>;

type Arrived<X> = Extract<Awaited<X>, AnyEither>;

/** Holds a Left `L` or a Right `R`. In a chain a Right continues, and a Left is a declared failure. */
export abstract class Either<out L, out R> extends EagerStep<R, L> {
  constructor(
    /** Which side this is. */
    readonly side: "left" | "right",
    /** The value on that side. */
    readonly val: L | R,
  ) {
    super();
  }

  /** Whether this is a Left. */
  isLeft(): this is Left<L> {
    return !this.isRight();
  }

  /** Whether this is a Right. */
  isRight(): this is Right<R> {
    return this.side === "right";
  }

  /** Transforms a Right. */
  map<S>(callback: (value: R) => Sync<S>): Either<L, S>;
  /** With an async callback a Right gives a promise and a Left stays as it is, so `await` the result. */
  map<S>(callback: (value: R) => PromiseLike<S>): AsyncEither<L, S>;
  /** The form for a callback that is only sometimes async. */
  map<S>(callback: (value: R) => SometimesAsync<S>): AsyncEither<L, Awaited<S>>;
  /** The form for generic code, where `S` is taken to be no promise. */
  map<S>(callback: (value: R) => S): Either<L, S>;
  /** The form for a union of Eithers, such as the type of `ok ? right(1) : left("no")`. */
  map<T extends AnyEither, S>(this: T, callback: (value: ValueOf<T>) => S): Eventual<S, ErrorOf<T>, Awaited<S>>;
  map(callback: Callback): unknown {
    return apply("map", this, "right", callback, right);
  }

  /** Transforms a Left. */
  mapLeft<S>(callback: (value: L) => Sync<S>): Either<S, R>;
  /** With an async callback a Left gives a promise and a Right stays as it is, so `await` the result. */
  mapLeft<S>(callback: (value: L) => PromiseLike<S>): AsyncEither<S, R>;
  /** The form for a callback that is only sometimes async. */
  mapLeft<S>(callback: (value: L) => SometimesAsync<S>): AsyncEither<Awaited<S>, R>;
  /** The form for generic code, where `S` is taken to be no promise. */
  mapLeft<S>(callback: (value: L) => S): Either<S, R>;
  /** The form for a union of Eithers. */
  mapLeft<T extends AnyEither, S>(this: T, callback: (value: ErrorOf<T>) => S): Eventual<S, Awaited<S>, ValueOf<T>>;
  mapLeft(callback: Callback): unknown {
    return apply("mapLeft", this, "left", callback, left);
  }

  /** Goes on from a Right with the Either that `callback` gives. */
  flatMap<S, L2 = L>(callback: (value: R) => Either<L2, S> | Hint<Either<L2, S>>): Either<L | L2, S>;
  /** The form for a callback whose branches give different types. */
  flatMap<X extends AnyEither>(callback: (value: R) => X): Either<L | ErrorOf<X>, ValueOf<X>>;
  /** With an async callback a Right gives a promise and a Left stays as it is, so `await` the result. */
  flatMap<S, L2 = L>(callback: (value: R) => Awaitable<Either<L2, S>>): AsyncEither<L | L2, S>;
  /** The form for an async callback whose branches give different types. */
  flatMap<X extends AnyEither>(callback: (value: R) => Awaitable<X>): AsyncEither<L | ErrorOf<X>, ValueOf<X>>;
  /** The form for a union of Eithers. */
  flatMap<T extends AnyEither, X extends Awaitable<AnyEither>>(
    this: T,
    callback: (value: ValueOf<T>) => X,
  ): Eventual<X, ErrorOf<T | Arrived<X>>, ValueOf<Arrived<X>>>;
  flatMap(callback: Callback): unknown {
    return apply("flatMap", this, "right", callback);
  }

  /** Goes on from a Left with the Either that `callback` gives. */
  flatMapLeft<S, R2 = R>(callback: (value: L) => Either<S, R2> | Hint<Either<S, R2>>): Either<S, R | R2>;
  /** The form for a callback whose branches give different types. */
  flatMapLeft<X extends AnyEither>(callback: (value: L) => X): Either<ErrorOf<X>, R | ValueOf<X>>;
  /** With an async callback a Left gives a promise and a Right stays as it is, so `await` the result. */
  flatMapLeft<S, R2 = R>(callback: (value: L) => Awaitable<Either<S, R2>>): AsyncEither<S, R | R2>;
  /** The form for an async callback whose branches give different types. */
  flatMapLeft<X extends AnyEither>(callback: (value: L) => Awaitable<X>): AsyncEither<ErrorOf<X>, R | ValueOf<X>>;
  /** The form for a union of Eithers. */
  flatMapLeft<T extends AnyEither, X extends Awaitable<AnyEither>>(
    this: T,
    callback: (value: ErrorOf<T>) => X,
  ): Eventual<X, ErrorOf<Arrived<X>>, ValueOf<T | Arrived<X>>>;
  flatMapLeft(callback: Callback): unknown {
    return apply("flatMapLeft", this, "left", callback);
  }

  /** Gives what the handler for this side makes of the value. */
  fold<S, S2 = S>(onLeft: (value: L) => S, onRight: (value: R) => S2): S | S2 {
    return (this.isRight() ? onRight : onLeft)(this.val as never);
  }

  /** Like `fold`, with the handlers by name. */
  match<T>(pattern: IEitherPattern<L, R, T>): T {
    return pattern[this.side](this.val as never);
  }

  /** Calls the handler for this side, if there is one. */
  tap<T>(pattern: Partial<IEitherPattern<L, R, T>>): void {
    pattern[this.side]?.(this.val as never);
  }

  /** Looks at a Right, and gives this Either back. */
  onRight(callback: (value: R) => unknown): this {
    this.tap({ right: callback });
    return this;
  }

  /** Looks at a Left, and gives this Either back. */
  onLeft(callback: (value: L) => unknown): this {
    this.tap({ left: callback });
    return this;
  }

  /** The value, whichever side it is on. */
  merge(): L | R {
    return this.val;
  }

  /** Turns a Left into a Right, and a Right into a Left. */
  switch(): Either<R, L> {
    return this.fold<Either<R, L>>(right, left);
  }

  /** A Right's value, or else `fallback`. */
  getOrDefault(fallback: R): R;
  /** The form for a fallback of another type. */
  getOrDefault<D>(fallback: D): R | D;
  /** The form for a union of Eithers. */
  getOrDefault<T extends AnyEither, D>(this: T, fallback: D): ValueOf<T> | D;
  getOrDefault(fallback: unknown): unknown {
    return this.getOrElse(() => fallback);
  }

  /** A Right's value, or else `null`. */
  getOrNull(): R | null {
    return this.getOrDefault(null);
  }

  /** A Right's value, or else what `handler` makes of the Left. The handler may throw. */
  getOrElse<D = never>(handler: (value: L) => D): R | D {
    return this.fold(handler, same);
  }

  /** This Either as a union, which `isLeft` and `isRight` narrow in both branches. */
  unwrap(): Left<L> | Right<R> {
    return this as unknown as Left<L> | Right<R>;
  }

  /** `{ side, val }`, with an Error through `serializeError`. */
  toJSON(): { side: "left" | "right"; val: unknown } {
    return { side: this.side, val: jsonOf(this.val) };
  }

  /** Such as `Right(1)`. It never reveals an object's fields. */
  override toString(): string {
    return this.print(show);
  }

  /** @internal */
  protected toNode(): Node {
    return this.isRight() ? succeed(this.val) : fail(declared(this.val));
  }

  /** @internal */
  protected print(show: (value: unknown) => string): string {
    return `${this.isRight() ? "Right" : "Left"}(${show(this.val)})`;
  }
}

/** The Left side of an Either. */
export class Left<out L> extends Either<L, never> {
  declare readonly side: "left";

  constructor(val: L) {
    super("left", val);
  }
}

/** The Right side of an Either. */
export class Right<out R> extends Either<never, R> {
  declare readonly side: "right";

  constructor(val: R) {
    super("right", val);
  }
}

/** Makes a Left. */
export const left = <L, R = never>(value: L): Either<L, NoInfer<R>> => new Left(value);

/** Makes a Right, of any value: `right(undefined)` is one too. */
export const right = <R, L = never>(value: R): Either<NoInfer<L>, R> => new Right(value);

const same = <T>(value: T): T => value;

/** If `either` is on `side`, hands its value to `callback`, and the result to `wrap` once that has arrived. */
function apply(
  where: string,
  either: AnyEither,
  side: AnyEither["side"],
  callback: Callback,
  wrap: (result: unknown) => unknown = same,
): unknown {
  checkFunction(where, "callback", callback);
  if (either.side !== side) return either;
  const result = callback(either.val as never);
  return isThenable(result) ? Promise.resolve(result).then(wrap) : wrap(result);
}
