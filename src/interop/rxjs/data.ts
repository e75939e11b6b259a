import { concatMap, EMPTY, of, throwError, type Observable, type OperatorFunction } from "rxjs";
import type { Maybe, Result } from "../../effect/data/maybe-result.js";

/** Emits a Some's value and completes. A None completes without a value. */
export const maybeToObservable = <T>(maybe: Maybe<T>): Observable<NonNullable<T>> =>
  maybe.match({ some: (value) => of(value), none: () => EMPTY });

/** Emits an Ok's value and completes. A Fail is the Observable's error. */
export const resultToObservable = <T, E>(result: Result<T, E>): Observable<T> =>
  result.match({ ok: (value) => of(value), fail: (error) => throwError(() => error) });

/** An operator for a stream of Results: it emits the value of each Ok, and the first Fail is its error. */
export const unwrapResultAsObservable = <T, E>(): OperatorFunction<Result<T, E>, T> => concatMap(resultToObservable);
