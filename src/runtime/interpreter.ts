import { CallContext } from "./context.js";
import { thrown, type Failure } from "./failure.js";
import type { RuntimeFiber } from "./fiber.js";
import type { Action, ExitHandler, Fiber } from "./kernel.js";
import { fail, Op, outcome, type Node } from "./node.js";
import { follow } from "./primitives.js";
import { isThenable } from "./show.js";

/**
 * Runs a fiber until it ends or has to wait.
 *
 * The loop goes down and up. Given a node, it follows the sources down to a leaf, stacking the frames that it passes.
 * Given an outcome, it hands that to the top frame, which gives a new outcome or a new node. A frame is off the stack
 * before its node runs, which is why tail recursion takes no memory.
 *
 * Code that runs for every step compares with `undefined`: V8 takes several tests to learn that an object is truthy.
 */
export function interpret(fiber: RuntimeFiber): void {
  // An action that replaces the stack also suspends the fiber, which ends this call.
  const { frames: stack, run } = fiber;
  const { observer } = run;
  let { next, value } = fiber;
  let failure: Failure | undefined;
  fiber.next = fiber.value = undefined;

  for (;;) {
    let node = next;
    if (node !== undefined) {
      // A cancelled fiber enters no new chain, so it runs no cleanup for steps that it never came to.
      if (fiber.cancellation !== undefined && node.op > Op.Fail) node = fail(fiber.abortSignals());
      while (node.op >= Op.Map) {
        const source = node.source as Node;
        // A frame whose source is a plain value has nothing to wait for.
        if (source.op === Op.Succeed) {
          value = source.arg;
          break;
        }
        stack.push(node);
        node = source;
      }
      next = failure = undefined;
    } else if ((node = stack.pop()) === undefined) {
      fiber.end(failure, value);
      return;
    }

    if (observer !== undefined) observer.step?.(fiber, node);

    // The casts of `arg` below hold because primitives.ts makes every node.
    const { op, arg } = node;
    if (op === Op.Succeed) {
      value = arg;
      continue;
    }
    if (op === Op.Fail) {
      failure = arg as Failure;
      continue;
    }

    // A failure passes the steps by, a success the handlers, and a cancellation both. Cancellation takes hold only
    // where a step would start, so a fiber with nothing left to do keeps its outcome.
    if (op !== Op.Exit) {
      if (op === Op.Catch ? failure === undefined || failure.cancelled : failure !== undefined) continue;
      if (fiber.cancellation !== undefined) {
        failure = fiber.abortSignals();
        continue;
      }
    }

    if (--run.steps < 0 && handBack(fiber, node, failure, value)) return;

    try {
      if (op === Op.Map || op === Op.Call) {
        const callback = arg as (value: unknown) => unknown;
        if (op === Op.Map) value = callback(value);
        else if (run.observer === undefined) value = callback(new CallContext(fiber));
        else value = fiber.perform(node, callback.bind(undefined, new CallContext(fiber)));
        if (!isThenable(value)) continue;
        fiber.await(value);
      } else {
        if (op === Op.FlatMap) next = followFlatMaps(fiber, node, value);
        else if (op === Op.Exit) next = (arg as ExitHandler)(failure, value, fiber);
        else if (op === Op.Act) next = (arg as Action)(fiber, node);
        else next = (arg as (failure: unknown, fiber: Fiber) => Node)(failure, fiber);
        if (next !== undefined) continue;
      }
    } catch (error) {
      failure = thrown(error);
      continue;
    }
    fiber.suspend();
    return;
  }
}

/**
 * Follows what a `flatMap`'s callback gives. While that is a `flatMap` of a plain value, as in a recursion, it takes that
 * step too, which is quicker here. It leaves the step to the loop above if that has anything to do first.
 */
function followFlatMaps(fiber: RuntimeFiber, node: Node, value: unknown): Node | undefined {
  for (;;) {
    const callback = node.arg as (value: unknown) => unknown;
    const next = follow(callback(value), fiber);
    if (next?.op !== Op.FlatMap || next.source?.op !== Op.Succeed) return next;
    if (fiber.cancellation !== undefined || fiber.run.observer !== undefined || !fiber.spendStep()) return next;
    node = next;
    value = next.source.arg;
  }
}

/** Pauses a fiber before `node` if the clock says that the event loop is due. A paused fiber counts as ready. */
function handBack(fiber: RuntimeFiber, node: Node, failure: Failure | undefined, value: unknown): boolean {
  const { run } = fiber;
  const pause = run.clock.pause(run, fiber.deadline);
  if (!pause) return false;
  fiber.push(node);
  fiber.next = outcome(failure, value);
  void pause.then(() => {
    run.drain(fiber);
  });
  return true;
}
