import { EMPTY, Observable, of, throwError, type OperatorFunction } from "rxjs";
import type { Maybe, Result } from "../../effect/data/maybe-result.js";

/** Emits a Some's value and completes. A None completes without a value. */
export const maybeToObservable = <T>(maybe: Maybe<T>): Observable<NonNullable<T>> =>
  maybe.match({ some: (value) => of(value), none: () => EMPTY });

/** Emits an Ok's value and completes. A Fail is the Observable's error. */
export const resultToObservable = <T, E>(result: Result<T, E>): Observable<T> =>
  result.match({ ok: (value) => of(value), fail: (error) => throwError(() => error) });

/** An operator for a stream of Results: it emits the value of each Ok, and the first Fail is its error. */
export function unwrapResultAsObservable<T, E>(): OperatorFunction<Result<T, E>, T> {
  return (results) =>
    new Observable((subscriber) => {
      const error = (failure: unknown): void => subscriber.error(failure);
      const next = (result: Result<T, E>): void => {
        try {
          result.match({ ok: (value) => subscriber.next(value), fail: error });
        } catch (thrown) {
          error(thrown);
        }
      };
      const linked = new Observable<Result<T, E>>((upstream) => {
        // Before the first value, so that an endless synchronous source stops when the subscriber leaves.
        subscriber.add(upstream);
        return results.subscribe(upstream);
      });
      linked.subscribe({ next, error, complete: () => subscriber.complete() });
    });
}
