import {
  act,
  CallContext,
  isObject,
  isThenable,
  map,
  outcome,
  succeed,
  UNIT,
  type Action,
  type Node,
} from "../../runtime/index.js";
import { cleanUp } from "./cleanup.js";

/** Whether an error says only that the work obeyed its signal. */
export const isAbort = (error: unknown, reason: unknown): boolean =>
  error === reason ||
  (isObject(error) && (error.name === "AbortError" || (reason !== undefined && error.cause === reason)));

/** Calls `work({ signal })` and awaits the result. After a cancellation, waiting for it is this step's cleanup. */
export function awaited(work: (context: CallContext) => unknown): Node {
  const action: Action = (fiber, node) => {
    const result = fiber.perform(node, () => work(new CallContext(fiber)));
    if (!isThenable(result)) return succeed(result);
    const promise = Promise.resolve(result);
    fiber.guard((failure, value) => {
      if (!failure?.cancelled) return outcome(failure, value);
      const ended = promise.catch((error: unknown) => {
        if (!isAbort(error, failure.raw)) throw error;
      });
      // The cleanup may begin after a pause, and until then nobody would handle a rejection.
      ended.catch(() => undefined);
      return cleanUp(
        fiber,
        map(UNIT, () => ended),
        failure,
      );
    });
    return fiber.await(promise);
  };
  return act(action, undefined, "awaited", work);
}
