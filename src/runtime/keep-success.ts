import type { RuntimeFiber } from "./fiber.js";
import type { Fiber } from "./kernel.js";
import { outcome, UNIT } from "./node.js";
import { onExit } from "./primitives.js";

/** A root's last frame. Nothing runs after it, so no step can see that the cancellation is withdrawn. */
const LAST_FRAME = /* @__PURE__ */ onExit(UNIT, (failure, value, root) => {
  if (!failure) (root as RuntimeFiber).cancellation = undefined;
  return outcome(failure, value);
});

/** From now on, if the signal of this fiber's run aborts when no step is left, the run gives its value, as a `timeout` would. */
export function keepSuccess(fiber: Fiber): void {
  // The interpreter hands out no other kind of fiber.
  let root = fiber as RuntimeFiber;
  const hasSignal = root.run.unwatch !== undefined;
  if (!hasSignal) return;
  while (root.parent) root = root.parent;
  if (root.frames[0] !== LAST_FRAME) root.frames.unshift(LAST_FRAME);
}
