import { UNWANTED, type Failure } from "./failure.js";
import type { RuntimeFiber } from "./fiber.js";
import type { Fiber } from "./kernel.js";
import { outcome, type Node } from "./node.js";
import { act, onExit } from "./primitives.js";
import { isObject } from "./show.js";

/** The failures of shielded work inside each cancelled part. */
const atRisk = /* @__PURE__ */ new WeakMap<RuntimeFiber, Failure[]>();

/**
 * Reports the failure of a cancelled fiber's shielded work, unless the cancelled part ends by giving it. Under a timeout
 * it can: as its failure, or inside its result, as after `either`.
 */
function reportIfLost(fiber: RuntimeFiber, failure: Failure): void {
  let top = fiber;
  for (; top.parent?.cancellation; top = top.parent) {
    // A parent that has been resumed has its outcome already.
    if (top.parent.next) return fiber.report(failure);
  }
  const known = atRisk.get(top);
  if (known) {
    known.push(failure);
    return;
  }
  const { onEnd, parent } = top;
  const failures = [failure];
  atRisk.set(top, failures);
  top.onEnd = (result, value) => {
    const isUnheard = !parent || (parent.next ?? parent.cancellation ?? top.cancellation === UNWANTED);
    for (const each of failures) if (isUnheard || (result && !holds(result.error, each.error))) fiber.report(each);
    onEnd?.(result, value);
  };
}

/** Whether `given` is `error`, or lists it among its `errors`. */
const holds = (given: unknown, error: unknown): boolean =>
  given === error || (isObject(given) && Array.isArray(given.errors) && given.errors.includes(error));

/** Once `source` has begun, a cancellation waits for it. Its failure is reported if the cancellation would hide it. */
export function uncancellable(source: Node, name?: string): Node {
  const work = onExit(source, (failure, value, fiber) => {
    // The interpreter hands out no other kind of fiber, and `shield` gave this one a parent.
    const child = fiber as RuntimeFiber;
    const parent = child.parent as RuntimeFiber;
    // Work that ends in time lowers its shield, so that a later cancellation reaches its signals.
    if (!parent.cancellation) child.isShielded = false;
    else if (failure) reportIfLost(parent, failure);
    return outcome(failure, value);
  });
  const action = (fiber: Fiber): undefined =>
    fiber.shield(work, (failure, value) => fiber.resume(outcome(failure, value)));
  return act(action, source, name);
}
