import { act, isThenable, outcome, tagOf, type Action } from "../../runtime/index.js";
import { checkFunction, reject } from "../arguments.js";
import { cleanUp } from "../operators/cleanup.js";
import { notify } from "../operators/observe.js";
import type { Awaitable } from "../step.js";
import { fromNode, type Try } from "../try.js";

/**
 * Wraps an emitter or a callback API. The first call of `resolve` or `reject` wins. If `register` returns a function, that is
 * the cleanup, and runs once on every outcome.
 *
 * @example
 * fromCallback<string>((resolve) => {
 *   lines.on("line", resolve);
 *   return () => lines.off("line", resolve);
 * });
 */
export function fromCallback<A = void>(
  register: (resolve: (value: Awaitable<A>) => void, reject: (error: unknown) => void) => (() => unknown) | void,
): Try<A, never> {
  // Its cleanup would come in a promise, perhaps after the run has ended.
  if (tagOf(checkFunction("fromCallback", "register", register)) === "AsyncFunction")
    reject("fromCallback", "register", "a function that is not async (open things with Try.using)", register);

  const action: Action = (fiber, node) => {
    let returned: unknown;
    let settle: ((value?: unknown) => void) | undefined;
    const listen = (): Promise<unknown> =>
      new Promise((resolve, refuse) => {
        settle = resolve;
        returned = register(resolve, refuse);
        // Some APIs take a callback and also give a promise, which tells whether they could register it.
        if (isThenable(returned)) returned.then(undefined, refuse);
      });
    fiber.guard((failure, value) => {
      if (typeof returned !== "function") return outcome(failure, value);
      // No call comes after the cleanup, and a bulkhead that counts abandoned promises would wait for one for ever.
      settle?.();
      return cleanUp(fiber, notify(returned as () => unknown), failure, value);
    });
    // An observer may give a plain value in place of the call's.
    return fiber.await(Promise.resolve(fiber.perform(node, listen)));
  };
  return fromNode(act(action, undefined, "fromCallback", register));
}
