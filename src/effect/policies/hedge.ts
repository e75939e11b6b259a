import { outcome } from "../../runtime/index.js";
import { checkAtLeast, checkNumber, checkOptions } from "../arguments.js";
import { checkBudget, type RetryBudget } from "../operators/budget.js";
import { policy, type Policy } from "./policy.js";

/** When a `hedge` starts more attempts. */
export interface HedgeOptions {
  /** How long after one attempt began the next one starts, in milliseconds. */
  readonly after: number;
  /** How many attempts there may be in all. Default 2. */
  readonly attempts?: number | undefined;
  /** A `retryBudget` that pays for each extra attempt. When it is spent, the call goes on with the attempts that it has. */
  readonly budget?: RetryBudget | undefined;
}

/**
 * Starts another attempt when a call is slow. The first success wins and cancels the others. It is no retry: once every
 * attempt that has begun has failed, it fails with the last error. Use it only on calls that are safe to repeat.
 *
 * @example
 * http.get(url).json().pipe(hedge({ after: 200 }));
 */
export function hedge(options: HedgeOptions): Policy {
  const { attempts = 2, ...given } = checkOptions("hedge", options);
  const after = checkAtLeast("hedge", "after", given.after, 0);
  checkNumber("hedge", "attempts", attempts, "a whole number of at least 1", (n) => Number.isInteger(n) && n >= 1);
  const budget = checkBudget("hedge", given.budget);

  return policy("hedge", after, (fiber, source) => {
    let begun = 0;
    let hasSucceeded = false;
    let clearTimer: (() => void) | undefined;
    const begin = (): void => {
      fiber.fork(source, (failure, value) => {
        if (!failure && !hasSucceeded) budget?.earn();
        hasSucceeded ||= !failure;
        if (!failure || !fiber.hasChildren) fiber.resume(outcome(failure, value));
      });
      clearTimer = ++begun < attempts ? fiber.clock.timer(beginAnother, after) : undefined;
    };
    const beginAnother = (): void => {
      if (budget?.spend() === false) return;
      fiber.emit("hedge", { attempt: begun + 1 });
      begin();
    };
    begin();
    return fiber.wait(() => clearTimer?.());
  });
}
