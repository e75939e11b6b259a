import { ownErrors, type Failure } from "../../runtime/index.js";
import { trails } from "./trail.js";

/** The lines of a stack trace that name awaiting functions. */
export const asyncFramesOf = (trace: Error | undefined): string[] => trace?.stack?.match(/^ +at async .*/gm) ?? [];

/**
 * Adds the async functions that await a run to its failure, and to the stack of an error of the library's.
 *
 * V8 finds them by following the promise of the async function that is running. So the run's promise must follow this
 * one's, which it does from the second microtask on. A success never comes here, and so pays nothing.
 */
export async function withAwaiters<T>(failure: Failure, conclude: (failure: Failure) => T): Promise<T> {
  await Promise.resolve();
  await Promise.resolve();
  const awaiters = new Error();
  const error = failure.error as Error;
  // Once only, so that an error which many runs share does not grow. It may have been frozen meanwhile.
  if (ownErrors().delete(error) && Object.isExtensible(error)) {
    const steps = trails.keeper?.framesOf(failure) ?? [];
    // Joining stacks turns them into text, which takes far longer than capturing one. So it is done only where there
    // is more to tell: most errors were made by the interpreter, but a misuse may be under the user's own call.
    const isMisuse = error instanceof TypeError || error instanceof RangeError;
    if (isMisuse || steps.length > 0)
      Reflect.set(error, "stack", [error.stack, ...steps, ...asyncFramesOf(awaiters)].join("\n"));
    else (Error as Partial<ErrorConstructor>).captureStackTrace?.(error, withAwaiters);
  }
  return conclude({ ...failure, awaiters });
}
