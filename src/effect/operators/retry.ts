import {
  act,
  fail,
  flatMap,
  map,
  onCatch,
  onExit,
  succeed,
  UNIT,
  type Failure,
  type Fiber,
  type Node,
  type RunClock,
} from "../../runtime/index.js";
import { adviceOf, noteLastError, waitAskedBy } from "../errors/advice.js";
import { marked, MarkKind, RetryStop } from "../errors/trail.js";
import { checkAtLeast, checkCount, checkOptionalFunction, checkOptions, isPlainObject } from "../arguments.js";
import type { Awaitable } from "../step.js";
import { SUPERVISOR } from "../supervisor.js";
import { checkBudget, type RetryBudget } from "./budget.js";
import { notify } from "./observe.js";
import { sleepFully } from "./time.js";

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
  /** Whether each wait varies at random: down to half the backoff, or up to a quarter above what the error asks for. Default true. */
  readonly jitter?: boolean | undefined;
  /** Whether to try again after attempt number `attempt`, counted from 1. By default, unless the error or its cause has `retryable: false`. */
  readonly when?: ((error: E | Error, attempt: number) => Awaitable<boolean>) | undefined;
  /** Called before each wait of `delay` milliseconds, with the attempt that failed. */
  readonly onRetry?: ((error: E | Error, attempt: number, delay: number) => unknown) | undefined;
  /** A `retryBudget` that pays for each extra attempt. When it is spent, the failure stands at once. */
  readonly budget?: RetryBudget | undefined;
}

export function retry(source: Node, given: number | RetryOptions<unknown> | undefined): Node {
  const options = (
    given === undefined || isPlainObject(given) ? checkOptions("retry", given) : { retries: given }
  ) as RetryOptions<unknown>;
  const { retries = 3, delay = 100, factor = 2, maxDelay = 30_000, jitter = true, when, onRetry } = options;
  checkCount("retry", "retries", retries, 0);
  checkAtLeast("retry", "delay", delay, 0);
  checkAtLeast("retry", "factor", factor, 0);
  checkAtLeast("retry", "maxDelay", maxDelay, 0);
  checkOptionalFunction("retry", "when", when);
  checkOptionalFunction("retry", "onRetry", onRetry);
  const budget = checkBudget("retry", options.budget);

  /** The wait after attempt number `number`. Jitter shortens a backoff, but lengthens a wait that the error asked for. */
  function waitAfter(number: number, asked: number, clock: RunClock): number {
    // `|| 0` is for zero times an overflowed factor.
    const backoff = Math.min(delay * factor ** (number - 1) || 0, maxDelay, Number.MAX_SAFE_INTEGER);
    if (!jitter) return Math.max(asked, backoff);
    const chance = clock.random();
    const lengthened = Math.min(Math.ceil(asked * (1 + chance / 4)), maxDelay);
    return Math.max(lengthened, Math.ceil(backoff * (1 - chance / 2)));
  }

  /** Why a failure is not tried again although attempts are left, if it is not. Otherwise the attempt has been paid for. */
  function reasonToStop(isWanted: unknown, asked: number): RetryStop | undefined {
    if (!isWanted) return RetryStop.Unwanted;
    if (asked > maxDelay) return RetryStop.MaxDelay;
    return budget?.spend() === false ? RetryStop.Budget : undefined;
  }

  /** Runs attempt number `number` in a child, so that discarding it aborts its signals and no others. */
  function attempt(fiber: Fiber, number: number, previous?: Failure): undefined {
    let stop: RetryStop | undefined;
    let last = previous;
    /** The wait and the next attempt, once it is settled that there is one. */
    let next: Node | undefined;
    const giveUp = (failure: Failure): Node => {
      if (failure.cancelled && last) noteLastError(failure.raw, last.error);
      return fail(marked(failure, { kind: MarkKind.Retry, attempts: number, stop }));
    };

    const decide = (failure: Failure, child: Fiber): Node => {
      if (number > retries) return fail(failure);
      last = failure;
      const { error } = failure;
      const supervisor = fiber.getLocal(SUPERVISOR);
      if (supervisor?.isControlError(error)) return fail(failure);
      const wanted = map(UNIT, () => (when ? when(error, number) : adviceOf(error, "retryable") !== false));
      return flatMap(wanted, (isWanted: unknown) => {
        const asked = waitAskedBy(error);
        stop = reasonToStop(isWanted, asked);
        if (stop !== undefined) return fail(failure);
        const ms = waitAfter(number, asked, fiber.clock);
        fiber.emit("retry", { attempt: number, delay: ms });
        const told = notify(() => onRetry?.(error, number, ms));
        return flatMap(told, () => {
          const again = act(() => attempt(fiber, number + 1, failure));
          const wait = ms > 0 ? sleepFully(ms) : UNIT;
          next = onExit(wait, (cancelled) => (cancelled ? giveUp(cancelled) : again));
          supervisor?.discard(child);
          child.cancel({ ...failure, cancelled: true });
          return fail(child.abortSignals());
        });
      });
    };

    fiber.fork(onCatch(source, decide), (failure, value) => {
      if (!failure) budget?.earn();
      fiber.resume(next ?? (failure ? giveUp(failure) : succeed(value)));
    });
  }

  return act((fiber) => attempt(fiber, 1), source, "retry", retries);
}
