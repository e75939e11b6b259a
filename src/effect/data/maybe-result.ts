import { checkFunction, checkOptionalFunction } from "../arguments.js";
import { BaseMaybe } from "./maybe.js";
import { BaseResult } from "./result.js";

// Maybe and Result convert into each other. They are finished here, so that neither file imports the other.

/** Holds a value that is neither `null` nor `undefined`, or nothing. In a chain a None fails with `NoSuchElementException`. */
export class Maybe<out T> extends BaseMaybe<T> {
  /** The same as `some`. */
  static some<T>(value: T): Maybe<T> {
    return new Maybe(value);
  }

  /** The same as `none`. */
  static none<T = never>(): Maybe<NoInfer<T>> {
    return new Maybe();
  }

  /** Makes another Maybe, which owes nothing to this one. */
  of<U = T>(value: U | null | undefined): Maybe<U> {
    return new Maybe(value);
  }

  /** An Ok of the value, or else a Fail of `error`. */
  toResult<E>(error: E): Result<NonNullable<T>, E> {
    return this.value === undefined ? fail(error) : ok(this.value);
  }
}

/** Holds an Ok `T` or a Fail `E`. In a chain an Ok continues, and a Fail is a declared failure. */
export abstract class Result<out T, out E> extends BaseResult<T, E> {
  /** The same as `ok`. */
  static ok<T, E = never>(value: T): Result<T, NoInfer<E>> {
    return ok(value);
  }

  /** The same as `fail`. */
  static fail<T = never, E = unknown>(error: E): Result<NoInfer<T>, E> {
    return fail(error);
  }

  /** An Ok's value as a Maybe. */
  maybeOk(): Maybe<NonNullable<T>> {
    return maybe(this.unwrapOr(null));
  }

  /** A Fail's error as a Maybe. */
  maybeFail(): Maybe<NonNullable<E>> {
    return maybe(this.tag === "Fail" ? this.unwrapFail() : null);
  }

  /** @internal */
  protected make(tag: "Ok" | "Fail", held: never): Result<never, never> {
    return tag === "Ok" ? ok(held) : fail(held);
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
/** The condition that `result` takes. */
export type Predicate = () => boolean;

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

/** An Ok of `value` if `predicate` holds, or else a Fail of `error`. */
export const result = <T, E>(predicate: Predicate, value: T, error: E): Result<T, E> =>
  checkFunction("result", "predicate", predicate)() ? ok(value) : fail(error);

/** Calls sync `work` now, and gives an Ok of its result, or a Fail of what it threw, through `mapError` if given. */
export function catchResult<T, E = unknown>(work: () => T, mapError?: (thrown: unknown) => E): Result<T, E> {
  checkFunction("catchResult", "callback", work);
  checkOptionalFunction("catchResult", "mapError", mapError);
  try {
    return ok(work());
  } catch (error) {
    return fail(mapError ? mapError(error) : (error as E));
  }
}

/** A promise that resolves to an Ok's value, or rejects with a Fail's error. */
export const resultToPromise = <T, E>(result: Result<T, E>): Promise<T> =>
  result.match<Promise<T>>({ ok: (value) => Promise.resolve(value), fail: (error) => Promise.reject(error) });

/**
 * Makes a function that turns a Maybe into a promise. A None rejects with `reason`.
 *
 * @example
 * await findUser(id).then(maybeToPromise(new Error("No such user")));
 */
export function maybeToPromise(reason?: unknown): <T>(maybe: Maybe<T>) => Promise<NonNullable<T>>;
/** The form that takes the types of the value and of the reason as type arguments. */
export function maybeToPromise<T, Reason = unknown>(reason?: Reason): (maybe: Maybe<T>) => Promise<T>;
export function maybeToPromise(reason?: unknown): (maybe: Maybe<unknown>) => Promise<unknown> {
  return (maybe) => resultToPromise(maybe.toResult(reason));
}
