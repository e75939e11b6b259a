import type { RuntimeFiber } from "./fiber.js";
import type { Fiber } from "./kernel.js";
import { outcome, UNIT } from "./node.js";
import { onExit } from "./primitives.js";
import type { Run } from "./run.js";

/** A root's last frame. Nothing runs after it, so no step can see that the cancellation is withdrawn. */
const LAST_FRAME = /* @__PURE__ */ onExit(UNIT, (failure, value, root) => {
  if (!failure) (root as RuntimeFiber).cancellation = undefined;
  return outcome(failure, value);
});

/** The runs whose root has that frame. Finding the root takes as long as the fiber is deep. */
const keeping = /* @__PURE__ */ new WeakSet<Run>();

/** From now on, if the signal of this fiber's run aborts when no step is left, the run gives its value, as a `timeout` would. */
export function keepSuccess(fiber: Fiber): void {
  // The interpreter hands out no other kind of fiber.
  let root = fiber as RuntimeFiber;
  const { run } = root;
  const hasSignal = run.unwatch !== undefined;
  if (!hasSignal || keeping.has(run)) return;
  keeping.add(run);
  while (root.parent) root = root.parent;
  root.frames.unshift(LAST_FRAME);
}
