import type { Failure } from "./failure.js";
import type { RuntimeFiber } from "./fiber.js";
import { outcome, type Node } from "./node.js";
import { act, onExit } from "./primitives.js";
import type { Fiber } from "./kernel.js";

/** The failures of shielded work inside each cancelled part. */
const atRisk = /* @__PURE__ */ new WeakMap<RuntimeFiber, Failure[]>();

/** Reports the failure of a cancelled fiber's shielded work, unless the cancelled part ends by giving it, as under a timeout it can. */
function reportIfLost(fiber: RuntimeFiber, failure: Failure): void {
  let top = fiber;
  while (top.parent?.cancellation) top = top.parent;
  const known = atRisk.get(top);
  if (known) {
    known.push(failure);
    return;
  }
  const { onEnd, parent } = top;
  const failures = [failure];
  atRisk.set(top, failures);
  top.onEnd = (result, value) => {
    const isHeard = parent && !(parent.next ?? parent.cancellation);
    for (const each of failures) if (!isHeard || result?.error !== each.error) fiber.report(each);
    onEnd?.(result, value);
  };
}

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
