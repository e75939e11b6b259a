import { checkFunction, reject } from "../../effect/arguments.js";
import type { ObservableLike } from "../../effect/data/first-value.js";
import { Maybe, maybe, some } from "../../effect/data/maybe-result.js";

/**
 * Makes a function that gives a Maybe of an object's value at a dotted path. A missing or nullish link gives a None.
 * The value's type is taken on trust.
 *
 * @example
 * maybeProps<Order, string>("lines.0.sku")(order);
 */
export function maybeProps<T = unknown, Out = unknown>(path: string): (object: T) => Maybe<NonNullable<Out>> {
  if (typeof path !== "string") reject("maybeProps", "path", "a string", path);
  const keys = path.split(".");
  const follow = (link: unknown, key: string): unknown => (link as Record<string, unknown> | undefined)?.[key];
  return (object) => maybe(keys.reduce(follow, object) as Out);
}

/** The same as `Maybe.fromPromise`. */
export const promiseToMaybe = <T>(promise: PromiseLike<T>): Promise<Maybe<NonNullable<T>>> =>
  Maybe.fromPromise(promise);

/** Calls `work` now, and gives a Maybe of its promise's value. A throw, a rejection or a nullish value gives a None. */
export function tryPromiseToMaybe<T>(work: () => PromiseLike<T>): Promise<Maybe<NonNullable<T>>> {
  return some(checkFunction("tryPromiseToMaybe", "callback", work)).flatMapPromise((start) => start());
}

/** The same as `Maybe.fromObservable`. */
export const observableToMaybe = <T>(source: ObservableLike<T>): Promise<Maybe<NonNullable<T>>> =>
  Maybe.fromObservable(source);
