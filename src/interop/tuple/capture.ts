import { checkFunction, reject } from "../../effect/arguments.js";
import type { Awaitable } from "../../effect/step.js";
import { isThenable } from "../../runtime/index.js";
import { ensureError, type TryResult } from "./inspect.js";

const success = <T>(data: T): TryResult<T> => [data, null];
const failure = (thrown: unknown): TryResult<never> => [null, ensureError(thrown)];

/** Calls sync or async work. Only async work costs a promise, and that never rejects. */
function capture<T>(work: () => Awaitable<T>): TryResult<T> | Promise<TryResult<T>> {
  try {
    const data = work();
    return isThenable(data) ? Promise.resolve(data).then(success, failure) : success(data);
  } catch (error) {
    return failure(error);
  }
}

/** Calls sync `work` now, and gives its result or what it threw. For async work use `tryPromise`. */
export function tryCatch<T>(work: () => T): TryResult<T> {
  checkFunction("tryCatch", "callback", work);
  try {
    return success(work());
  } catch (error) {
    return failure(error);
  }
}

/** Waits for a promise, and gives its value or its rejection. */
export async function tryPromise<T>(promise: PromiseLike<T>): Promise<TryResult<T>> {
  if (typeof promise === "function" && !isThenable(promise)) reject("tryPromise", "promise", "a promise", promise);
  return capture(() => promise);
}

/**
 * Wraps a sync or async function in one that never rejects.
 *
 * @example
 * const [user, error] = await tryFn(loadUser)("42");
 */
export function tryFn<Args extends unknown[], T>(
  work: (...args: Args) => Awaitable<T>,
): (...args: Args) => Promise<TryResult<T>> {
  checkFunction("tryFn", "callback", work);
  return async function (this: unknown, ...args) {
    return capture(() => work.apply(this, args));
  };
}

/** Calls `callback` for all the items at once, and gives a result for each, in order. A failure stops no other. */
export async function tryMap<T, U>(
  items: readonly T[],
  callback: (item: T, index: number) => Awaitable<U>,
): Promise<TryResult<U>[]> {
  const given: unknown = items;
  if (!Array.isArray(given)) reject("tryMap", "items", "an array", given);
  checkFunction("tryMap", "callback", callback);
  const results: TryResult<U>[] = [];
  // Not Promise.all, which refuses more than about two million items.
  for (const result of Array.from(items, (item, index) => capture(() => callback(item, index)))) {
    results.push(result instanceof Promise ? await result : result);
  }
  return results;
}

type First<Args extends unknown[], Out> = (...args: Args) => Awaitable<Out>;
type Next<In, Out> = (input: In) => Awaitable<Out>;
type Piped<Args extends unknown[], Out> = (...args: Args) => Promise<TryResult<Out>>;
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- A stage whose input is not inferred declares its own.
type Unchecked = Next<any, unknown>;

/**
 * Joins sync or async stages into one function that never rejects. The first failure skips the stages after it. Types
 * are inferred from stage to stage, for up to ten.
 */
export function tryPipe<Args extends unknown[], A>(a: First<Args, A>): Piped<Args, A>;
export function tryPipe<Args extends unknown[], A, B>(a: First<Args, A>, b: Next<A, B>): Piped<Args, B>;
// prettier-ignore
export function tryPipe<Args extends unknown[], A, B, C>(a: First<Args, A>, b: Next<A, B>, c: Next<B, C>): Piped<Args, C>;
// prettier-ignore
export function tryPipe<Args extends unknown[], A, B, C, D>(a: First<Args, A>, b: Next<A, B>, c: Next<B, C>, d: Next<C, D>): Piped<Args, D>;
// prettier-ignore
export function tryPipe<Args extends unknown[], A, B, C, D, E>(a: First<Args, A>, b: Next<A, B>, c: Next<B, C>, d: Next<C, D>, e: Next<D, E>): Piped<Args, E>;
// prettier-ignore
export function tryPipe<Args extends unknown[], A, B, C, D, E, F>(a: First<Args, A>, b: Next<A, B>, c: Next<B, C>, d: Next<C, D>, e: Next<D, E>, f: Next<E, F>): Piped<Args, F>;
// prettier-ignore
export function tryPipe<Args extends unknown[], A, B, C, D, E, F, G>(a: First<Args, A>, b: Next<A, B>, c: Next<B, C>, d: Next<C, D>, e: Next<D, E>, f: Next<E, F>, g: Next<F, G>): Piped<Args, G>;
// prettier-ignore
export function tryPipe<Args extends unknown[], A, B, C, D, E, F, G, H>(a: First<Args, A>, b: Next<A, B>, c: Next<B, C>, d: Next<C, D>, e: Next<D, E>, f: Next<E, F>, g: Next<F, G>, h: Next<G, H>): Piped<Args, H>;
// prettier-ignore
export function tryPipe<Args extends unknown[], A, B, C, D, E, F, G, H, I>(a: First<Args, A>, b: Next<A, B>, c: Next<B, C>, d: Next<C, D>, e: Next<D, E>, f: Next<E, F>, g: Next<F, G>, h: Next<G, H>, i: Next<H, I>): Piped<Args, I>;
// prettier-ignore
export function tryPipe<Args extends unknown[], A, B, C, D, E, F, G, H, I, J>(a: First<Args, A>, b: Next<A, B>, c: Next<B, C>, d: Next<C, D>, e: Next<D, E>, f: Next<E, F>, g: Next<F, G>, h: Next<G, H>, i: Next<H, I>, j: Next<I, J>): Piped<Args, J>;
/** The form for more than ten stages, whose types are not checked against each other. */
// prettier-ignore
export function tryPipe<Args extends unknown[], Out>(...stages: [First<Args, unknown>, Unchecked, Unchecked, Unchecked, Unchecked, Unchecked, Unchecked, Unchecked, Unchecked, Unchecked, ...Unchecked[], Unchecked & Next<never, Out>]): Piped<Args, Out>;
/** The form that takes the types of the arguments, the first stage's result and the last's, on trust. */
export function tryPipe<Args extends unknown[], A, Out = never>(
  first: [Out] extends [never] ? never : First<Args, A>,
  ...rest: Unchecked[]
): Piped<Args, NoInfer<Out>>;
export function tryPipe(first: First<unknown[], unknown>, ...rest: Unchecked[]): Piped<unknown[], unknown> {
  [first, ...rest].forEach((stage, index) => checkFunction("tryPipe", `stage ${index + 1}`, stage));
  return tryFn(async function (this: unknown, ...args) {
    let data = await first.apply(this, args);
    for (const stage of rest) data = await stage(data);
    return data;
  });
}
