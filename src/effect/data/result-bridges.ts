import { checkFunction, checkOptionalFunction } from "../arguments.js";
import { fail, ok, type Maybe, type Result } from "./maybe-result.js";

// From conditions and exceptions to Results, and from Results and Maybes to promises.

/** The condition that `result` takes. */
export type Predicate = () => boolean;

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
/** With `noneResolves`, a None resolves to `fallback` instead. */
export function maybeToPromise<Fallback = undefined>(
  reason: unknown,
  noneResolves: boolean | undefined,
  fallback?: Fallback,
): <T>(maybe: Maybe<T>) => Promise<NonNullable<T> | Fallback>;
/** The form with `noneResolves` that takes the types of the value and of the reason as type arguments. */
export function maybeToPromise<T, Reason>(
  reason: Reason | undefined,
  noneResolves: boolean | undefined,
  fallback?: T,
): (maybe: Maybe<T>) => Promise<T>;
/** The form that takes the types of the value and of the reason as type arguments. */
export function maybeToPromise<T, Reason = unknown>(reason?: Reason): (maybe: Maybe<T>) => Promise<T>;
export function maybeToPromise(
  reason?: unknown,
  noneResolves?: unknown,
  fallback?: unknown,
): (maybe: Maybe<unknown>) => Promise<unknown> {
  // Only `true` counts, since `reasons.map(maybeToPromise)` passes an index here.
  if (noneResolves === true) return (maybe) => Promise.resolve(maybe.valueOr(fallback));
  return (maybe) => resultToPromise(maybe.toResult(reason));
}
