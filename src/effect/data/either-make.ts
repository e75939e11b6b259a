import { isThenable } from "../../runtime/index.js";
import { checkFunction, reject } from "../arguments.js";
import type { Awaitable } from "../step.js";
import { left, right, type AsyncEither, type Either, type Hint, type SometimesAsync, type Sync } from "./either.js";

/** Makes an Either of whichever argument is neither `null` nor `undefined`. It throws unless there is exactly one. */
export function either<L = never, R = never>(
  leftValue?: L | null,
  rightValue?: R | null,
): Either<NonNullable<L>, NonNullable<R>> {
  if (leftValue != null && rightValue != null) throw new TypeError("Either cannot have both a left and a right");
  if (leftValue != null) return left(leftValue);
  if (rightValue != null) return right(rightValue);
  throw new TypeError("Either requires a left or a right");
}

/**
 * Picks a side by a condition.
 *
 * @example
 * ensure(() => age >= 18)({ right: age, left: "too young" });
 */
export function ensure(condition: () => boolean): <L, T>(sides: { left: L; right: T }) => Either<L, T> {
  checkFunction("ensure", "condition", condition);
  return (sides) => {
    const holds: unknown = condition();
    // A promise is truthy, so an async check would let everything pass.
    if (isThenable(holds)) reject("ensure", "the condition's result", "a boolean", holds);
    return holds ? right(sides.right) : left(sides.left);
  };
}

/** A Right of `value`, or a Left of `otherwise` if it is `null` or `undefined`. */
export const ensureExists = <L, T>(value: T | null | undefined, otherwise: L): Either<L, T> =>
  value == null ? left(otherwise) : right(value);

/** A Right of `wanted` if `values` includes it, or else a Left of `otherwise`. */
export const ensureContains = <L, T>(values: readonly T[] | null | undefined, wanted: T, otherwise: L): Either<L, T> =>
  values?.includes(wanted) ? right(wanted) : left(otherwise);

// eslint-disable-next-line @typescript-eslint/no-explicit-any -- arrow-ts lets the next callback declare what was thrown.
type Thrown = any;

/** Calls `work` now, and gives a Right of its result, or a Left of exactly what it threw. */
export function tryE<R>(work: () => Sync<R>): Either<Thrown, R>;
/** With async work a rejection is a Left too. A throw before any promise gives its Left at once, so `await` the result. */
export function tryE<R>(work: () => PromiseLike<R>): AsyncEither<Thrown, R>;
/** The form for work that is only sometimes async. */
export function tryE<R>(work: () => SometimesAsync<R>): AsyncEither<Thrown, Awaited<R>>;
/** The form for generic code, where `R` is taken to be no promise. */
export function tryE<R>(work: () => R): Either<Thrown, R>;
/** The form that takes the type of what is thrown, on trust. */
export function tryE<L, R>(work: () => R | Hint<R>): Either<L, R>;
/** The async form that takes the type of what is thrown, on trust. */
export function tryE<L, R>(work: () => Awaitable<R>): AsyncEither<L, R>;
export function tryE(work: () => unknown): AsyncEither<unknown, unknown> {
  checkFunction("tryE", "callback", work);
  try {
    const result = work();
    return isThenable(result) ? Promise.resolve(result).then(right, left) : right(result);
  } catch (error) {
    return left(error);
  }
}
