import { checkFunction } from "../../effect/arguments.js";
import type { ObservableLike } from "../../effect/data/first-value.js";
import { checkPromise, Result } from "../../effect/data/maybe-result.js";

/** The same as `Result.fromPromise`. */
export const promiseToResult = <T, E = unknown>(promise: PromiseLike<T>): Promise<Result<T, E>> =>
  Result.fromPromise(promise);

/** An Ok of the promise's value, or a Fail of what `mapError` makes of its rejection. */
export function tryPromiseToResult<T, E>(
  promise: PromiseLike<T>,
  mapError: (error: unknown) => E,
): Promise<Result<T, E>> {
  checkFunction("tryPromiseToResult", "mapError", mapError);
  return Result.fromPromise(checkPromise("tryPromiseToResult", promise)).then((result) => result.mapFail(mapError));
}

/** The same as `Result.fromObservable`. */
export const observableToResult = <T, E>(source: ObservableLike<T>, ifEmpty: E): Promise<Result<T, E>> =>
  Result.fromObservable(source, ifEmpty);
