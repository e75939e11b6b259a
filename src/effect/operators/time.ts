import {
  act,
  cancelledBy,
  declared,
  flatMap,
  ours,
  outcome,
  replacing,
  UNIT,
  type Action,
  type Fiber,
  type OnEnd,
  type Node,
} from "../../runtime/index.js";
import { TimeoutError } from "../errors/library.js";
import { marked, MarkKind, trails } from "../errors/trail.js";
import { adviseTimeout } from "../unrepeatable.js";

const setTimer: Action = (fiber, { detail: ms }) =>
  fiber.wait(fiber.clock.timer(fiber.resume.bind(fiber), ms as number));

export const sleep = (ms: number): Node => act(setTimer, undefined, "sleep", ms);

/** How early a real timer can fire, by the clock's own time. A larger gap means that a test has faked only one of the two. */
const MAX_EARLY = 2;

/** Like `sleep`, for a wait that someone else is timing too, such as a breaker's cooldown. */
export const sleepFully = (ms: number): Node =>
  act(({ clock }) => {
    const due = clock.now() + ms;
    return flatMap(sleep(ms), () => {
      const left = due - clock.now();
      return left > 0 && left < MAX_EARLY ? sleepFully(Math.ceil(left)) : UNIT;
    });
  });

/** Cancels `source` at the deadline, with the TimeoutError as the reason, and fails with it once `source` has unwound. */
export function timeout(source: Node, ms: number): Node {
  const action = (fiber: Fiber): undefined => {
    const { clock } = fiber;
    let expiry: { readonly error: Error; readonly branches: string[] | undefined } | undefined;
    const onEnd: OnEnd = (failure, value) => {
      if (failure?.cancelled && expiry) {
        const { error, branches } = expiry;
        adviseTimeout(child, error);
        failure = marked(replacing(failure, fiber.cancellation ?? declared(error)), {
          kind: MarkKind.Timeout,
          ms,
          branches,
        });
      }
      fiber.resume(outcome(failure, value));
    };
    const child = fiber.fork(source, onEnd, clock.now() + ms);
    const expire = (): void => {
      expiry = {
        error: ours(new TimeoutError(`Timed out after ${ms} ms`)),
        branches: trails.keeper?.branchesOf(child),
      };
      child.cancel(cancelledBy(expiry.error));
    };
    fiber.wait(clock.timer(() => child.expire(expire), ms));
  };
  return act(action, source, "timeout", ms);
}
