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
  type Failure,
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

/** Makes a timeout's failure of the cancellation with which its child has unwound. */
export type Expiry = (cancellation: Failure) => Failure;

/** Cancels a child of `fiber` whose `ms` are up, with a TimeoutError as the reason. */
export function cutOff(fiber: Fiber, child: Fiber, ms: number, message: string): Expiry {
  const error = ours(new TimeoutError(message));
  const branches = trails.keeper?.branchesOf(child);
  child.cancel(cancelledBy(error));
  return (cancellation) => {
    adviseTimeout(child, error);
    const failure = replacing(cancellation, fiber.cancellation ?? declared(error));
    return marked(failure, { kind: MarkKind.Timeout, ms, branches });
  };
}

/** Cancels `source` at the deadline, with the TimeoutError as the reason, and fails with it once `source` has unwound. */
export function timeout(source: Node, ms: number): Node {
  const action = (fiber: Fiber): undefined => {
    let expiry: Expiry | undefined;
    const onEnd: OnEnd = (failure, value) =>
      fiber.resume(outcome(failure?.cancelled && expiry ? expiry(failure) : failure, value));
    const child = fiber.fork(source, onEnd, fiber.clock.now() + ms);
    const onDeadline = (): void =>
      child.expire(() => {
        expiry = cutOff(fiber, child, ms, `Timed out after ${ms} ms`);
      });
    fiber.wait(fiber.clock.timer(onDeadline, ms));
  };
  return act(action, source, "timeout", ms);
}
