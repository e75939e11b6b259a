import {
  act,
  fail,
  flatMap,
  map,
  marked,
  onCatch,
  onExit,
  succeed,
  UNIT,
  type Failure,
  type Fiber,
  type Node,
} from "../../runtime/index.js";
import { adviceOf, waitAskedBy } from "../errors/advice.js";
import { checkAtLeast, checkCount, checkOptionalFunction, checkOptions, isPlainObject } from "../arguments.js";
import type { Awaitable } from "../step.js";
import { checkBudget, type RetryBudget } from "./budget.js";
import { notify } from "./observe.js";
import { sleep, sleepFully } from "./time.js";

/** How `retry` repeats a chain whose declared failures are `E`. */
export interface RetryOptions<E = Error> {
  /** How many more attempts may follow the first. Default 3. */
  readonly retries?: number | undefined;
  /** The wait before the second attempt, in milliseconds. Default 100. */
  readonly delay?: number | undefined;
  /** What each wait is multiplied by for the next. Default 2. */
  readonly factor?: number | undefined;
  /** The longest wait. An error whose `retryAfterMs` is longer ends the retries. Default 30,000. */
  readonly maxDelay?: number | undefined;
  /** Whether each wait is shortened at random, by up to a half. Default true. */
  readonly jitter?: boolean | undefined;
  /** Whether to try again after attempt number `attempt`, counted from 1. By default, unless the error or its cause has `retryable: false`. */
  readonly when?: ((error: E | Error, attempt: number) => Awaitable<boolean>) | undefined;
  /** Called before each wait of `delay` milliseconds, with the attempt that failed. */
  readonly onRetry?: ((error: E | Error, attempt: number, delay: number) => unknown) | undefined;
  /** A `retryBudget` that pays for each extra attempt. When it is spent, the failure stands at once. */
  readonly budget?: RetryBudget | undefined;
}

export function retry(source: Node, given: number | RetryOptions<unknown> | undefined): Node {
  const options = given === undefined || isPlainObject(given) ? checkOptions("retry", given) : { retries: given };
  const {
    retries = 3,
    delay = 100,
    factor = 2,
    maxDelay = 30_000,
    jitter = true,
    when,
    onRetry,
  } = options as RetryOptions<unknown>;
  checkCount("retry", "retries", retries, 0);
  checkAtLeast("retry", "delay", delay, 0);
  checkAtLeast("retry", "factor", factor, 0);
  checkAtLeast("retry", "maxDelay", maxDelay, 0);
  checkOptionalFunction("retry", "when", when);
  checkOptionalFunction("retry", "onRetry", onRetry);
  const budget = checkBudget("retry", (options as RetryOptions<unknown>).budget);

  /** Runs attempt number `number` in a child, so that discarding it aborts its signals and no others. */
  function attempt(fiber: Fiber, number: number): undefined {
    let backOff: Node | undefined;

    const decide = (failure: Failure, child: Fiber): Node => {
      if (number > retries) return fail(failure);
      const { error } = failure;
      const wanted = map(UNIT, () => (when ? when(error, number) : adviceOf(error, "retryable") !== false));
      return flatMap(wanted, (again: unknown) => {
        const least = waitAskedBy(error);
        if (!again || least > maxDelay || budget?.spend() === false) return fail(failure);
        // `|| 0` is for zero times an overflowed factor.
        const backoff = Math.min(delay * factor ** (number - 1) || 0, maxDelay, Number.MAX_SAFE_INTEGER);
        const ms = Math.max(least, jitter ? Math.ceil(backoff * (1 - fiber.clock.random() / 2)) : backoff);
        return flatMap(
          notify(() => onRetry?.(error, number, ms)),
          () => {
            if (least > 0) backOff = sleepFully(ms);
            else backOff = ms > 0 ? sleep(ms) : UNIT;
            child.cancel({ ...failure, cancelled: true });
            return fail(child.abortSignals());
          },
        );
      });
    };

    const giveUp = (failure: Failure): Node => fail(marked(failure, { kind: "retry", attempts: number }));
    fiber.fork(onCatch(source, decide), (failure, value) => {
      if (!failure) budget?.earn();
      if (!backOff) return fiber.resume(failure ? giveUp(failure) : succeed(value));
      const next = act(() => attempt(fiber, number + 1));
      fiber.resume(onExit(backOff, (cancelled) => (cancelled ? giveUp(cancelled) : next)));
    });
  }

  return act((fiber) => attempt(fiber, 1), source, "retry", retries);
}
