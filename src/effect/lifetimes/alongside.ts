import { act, fail, outcome, type Fiber, type Local } from "../../runtime/index.js";
import { checkStep } from "../arguments.js";
import type { Branches } from "../operators/concurrent.js";
import type { AnyStep, ErrorOf, NeedsOf } from "../step.js";
import { fromNode, type Try } from "../try.js";

/** The fiber of the nearest background step. */
const BACKGROUND: Local<Fiber> = "background";

/** Whether a fiber is one that `alongside` started, whose value nobody waits for. */
export const isBackground = (fiber: Fiber): boolean => fiber.getLocal(BACKGROUND) === fiber;

/**
 * Runs `step` in the background for as long as the chain lasts, and then cancels it and waits for its cleanup. Its failure
 * cancels and fails the chain; its success does not end it.
 *
 * @example
 * work.pipe(alongside(renewLease.pipe(repeat({ every: 5_000 }))));
 */
export function alongside<S extends AnyStep>(
  step: S,
): <A, E, R>(source: Try<A, E, R>) => Try<A, E | ErrorOf<S>, R | NeedsOf<S>> {
  const background = checkStep("alongside", "step", step);
  const branches: Branches = { nodes: [background], keys: undefined };
  return (chain) => {
    const source = checkStep("alongside", "its argument", chain);
    const action = (fiber: Fiber): undefined => {
      fiber.fork(source, (failure, value) => fiber.resume(outcome(failure, value)));
      // The child that is forked last begins first, so a listener in the background misses nothing that the chain does.
      const child = fiber.fork(background, (failure) => {
        // After a cancellation the outcome is the chain's, which may be a success that must not be lost.
        if (failure && !failure.cancelled) fiber.resume(fail(failure));
      });
      child.setLocal(BACKGROUND, child);
    };
    return fromNode(act(action, source, "alongside", branches));
  };
}
