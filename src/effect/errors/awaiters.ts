import { isError, ownErrors, type Failure } from "../../runtime/index.js";
import { trails } from "./trail.js";

/** Whether an error of the library's tells of a misuse. Its stack may then hold the user's own call, where others hold only the interpreter. */
export const isMisuse = (error: unknown): boolean => error instanceof TypeError || error instanceof RangeError;

/** Whether an error's stack is to be replaced, which is quicker than to add to it: that would turn it into text. */
export const awaitsNewStack = (error: Error): boolean =>
  ownErrors.has(error) && !isMisuse(error) && Object.isExtensible(error);

/** Whether a run that ends with `failure` is to look for its awaiters. */
export const isWorthTracing = (failure: Failure): boolean => !failure.cancelled && isError(failure.error);

/**
 * Adds the async functions that await a run to its trail, and to the stack of an error of the library's.
 *
 * V8 finds them by following the promise of the async function that is running. So the run's promise must follow this
 * one's, which it does from the second microtask on. A success never comes here, and so pays nothing.
 */
export async function withAwaiters<T>(failure: Failure, conclude: (failure: Failure) => T): Promise<T> {
  await Promise.resolve();
  await Promise.resolve();
  const traced = trails.keeper?.awaited(failure) ?? failure;
  const error = failure.error as Error;
  if (awaitsNewStack(error)) (Error as Partial<ErrorConstructor>).captureStackTrace?.(error, withAwaiters);
  // Once only, for an error that many runs share.
  ownErrors.delete(error);
  return conclude(traced);
}
