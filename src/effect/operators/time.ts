import { cancelledBy, declared, marked, replacing } from "../../runtime/failure.js";
import type { Fiber } from "../../runtime/fiber.js";
import { outcome, UNIT, type Node } from "../../runtime/node.js";
import { act, flatMap, type Action } from "../../runtime/primitives.js";
import { TimeoutError } from "../errors.js";

const doze: Action = (fiber, { detail: ms }) =>
  fiber.wait(fiber.run.clock.timer(fiber.resume.bind(fiber), ms as number));

export const sleep = (ms: number): Node => act(doze, undefined, "sleep", ms);

/** How early a real timer can fire, by the clock's own time. A larger gap means that a test has faked only one of the two. */
const MAX_EARLY = 2;

/** Like `sleep`, for a wait that someone else is timing too, such as a breaker's cooldown. */
export const sleepFully = (ms: number): Node =>
  act(({ run: { clock } }) => {
    const due = clock.now() + ms;
    return flatMap(sleep(ms), () => {
      const left = due - clock.now();
      return left > 0 && left < MAX_EARLY ? sleepFully(Math.ceil(left)) : UNIT;
    });
  });

/** Cancels `source` at the deadline, with the TimeoutError as the reason, and fails with it once `source` has unwound. */
export function timeout(source: Node, ms: number): Node {
  const action = (fiber: Fiber): undefined => {
    let error: Error | undefined;
    const child: Fiber = fiber.fork(source, (failure, value) => {
      if (failure?.cancelled && error) {
        if (child.unrepeatable) Object.assign(error, { retryable: false });
        failure = marked(replacing(failure, fiber.cancellation ?? declared(error)), ["timeout", ms]);
      }
      fiber.resume(outcome(failure, value));
    });
    const expire = (): void => {
      child.cancel(cancelledBy((error = new TimeoutError(`Timed out after ${ms} ms`))));
    };
    fiber.wait(fiber.run.clock.timer(expire, ms));
  };
  return act(action, source, "timeout", ms);
}
