import type { RuntimeFiber } from "./fiber.js";
import type { Action } from "./kernel.js";
import type { Node } from "./node.js";
import { act } from "./primitives.js";

/** Enough steps to get from an action to the call that it clears. */
const RUN_UP = 16;

/** Like `act`, with no pause for fairness just after it: a run that is short of steps asks for its pause first. */
export function unbroken(action: Action): Node {
  // The interpreter hands out no other kind of fiber.
  const renewed = act((fiber, node) => {
    const { run } = fiber as RuntimeFiber;
    if (run.pace === undefined) run.steps = Math.max(run.steps, RUN_UP);
    else {
      // No deadline on the way may cut this allowance short, so it is no larger than it must be.
      run.steps = RUN_UP;
      run.pace.deadline = -Infinity;
    }
    return action(fiber, node);
  });
  return act((fiber) => {
    const { run } = fiber as RuntimeFiber;
    if (run.steps < RUN_UP) run.steps = 0;
    return renewed;
  });
}
