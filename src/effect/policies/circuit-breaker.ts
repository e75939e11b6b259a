import {
  declared,
  fail,
  flatMap,
  map,
  onCatch,
  ours,
  outcome,
  UNIT,
  type Fiber,
  type Node,
  type RunClock,
} from "../../runtime/index.js";
import { checkAtLeast, checkCount, checkFunction, checkNumber, checkOptionalFunction } from "../arguments.js";
import { checkOptions, reject } from "../arguments.js";
import { libraryError } from "../errors/library.js";
import { notify } from "../operators/observe.js";
import type { Awaitable } from "../step.js";
import { declareIdleCheck } from "./idle.js";
import { policy, type Policy } from "./policy.js";
import { withStats } from "./stats.js";
import { consecutive, windowed, type Tally } from "./tally.js";
import { isTransient } from "./transient.js";

/** A circuit breaker refused the call. */
export class CircuitOpenError extends /* @__PURE__ */ libraryError("CircuitOpenError") {
  constructor(
    /** The time until the breaker lets a probe through, or 0 while a probe is running. */
    readonly retryAfterMs: number,
  ) {
    super(retryAfterMs > 0 ? `The circuit is open for another ${retryAfterMs} ms` : "The circuit is being probed");
  }
}

/** `"closed"` lets calls through, `"open"` refuses them, and `"half-open"` lets one probe through at a time. */
export type CircuitState = "closed" | "open" | "half-open";

/** When a `circuitBreaker` opens, by `failures` or else by `failureRate`, and for how long. */
export interface CircuitBreakerOptions {
  /** Opens after this many failures in a row. Default 5, unless `failureRate` is given. */
  readonly failures?: number | undefined;
  /** Opens when at least this share of the calls in `window` failed: above 0, up to 1. */
  readonly failureRate?: number | undefined;
  /** How far back `failureRate` looks, in milliseconds. Default 10,000. */
  readonly window?: number | undefined;
  /** How many calls `window` must hold before `failureRate` applies. Default 10. */
  readonly minimumCalls?: number | undefined;
  /** How long it stays open before a probe, in milliseconds. A probe that takes this long, and at least a second, lets another through. Default 10,000. */
  readonly cooldown?: number | undefined;
  /** Whether a failure counts. One that does not counts as a success. By default, unless it or its cause has `transient: false`. */
  readonly when?: ((error: unknown) => Awaitable<boolean>) | undefined;
  /** Called, and awaited, in the call that changes the state. Its own failure goes to that run's `onSuppressed`. */
  readonly onStateChange?: ((state: CircuitState, previous: CircuitState) => unknown) | undefined;
}

/** A policy with a state to look at. */
export interface CircuitBreaker extends Policy<CircuitOpenError> {
  /** The state now. */
  readonly state: CircuitState;
}

/** What `circuitBreaker` gives. */
export interface CountingCircuitBreaker extends CircuitBreaker {
  /** How many calls it has let through and seen succeed or fail, how many it has rejected, and how often it has opened. */
  readonly stats: {
    readonly successes: number;
    readonly failures: number;
    readonly rejected: number;
    readonly opened: number;
  };
}

/** The time between two changes of state. A call's outcome counts only in the period that it began in. */
interface Period {
  readonly state: CircuitState;
  /** The latest probe, while it runs. Others are refused until it is overdue. */
  probe: { readonly overdueAt: number } | undefined;
  readonly tally: Tally;
  /** What is left of the cooldown, by the clock of the run that began the period. */
  readonly remaining: () => number;
}

const WHERE = "circuitBreaker";

/** With a shorter cooldown, a probe still has this long before it is taken to hang. */
const MIN_PROBE_MS = 1_000;

/** Checks the options that say when to open, and gives the way to begin a fresh count. */
function tallyOf({ failures, failureRate, window, minimumCalls }: CircuitBreakerOptions): () => Tally {
  if (failureRate === undefined) {
    if ((window ?? minimumCalls) !== undefined) {
      reject(WHERE, "failureRate", "given with window and minimumCalls", failureRate);
    }
    const limit = checkCount(WHERE, "failures", failures ?? 5, 1);
    return () => consecutive(limit);
  }
  if (failures !== undefined) reject(WHERE, "failures", "left out when failureRate is given", failures);
  checkNumber(WHERE, "failureRate", failureRate, "above 0 and at most 1", (rate) => rate > 0 && rate <= 1);
  const span = checkAtLeast(WHERE, "window", window ?? 10_000, 1);
  const minimum = checkCount(WHERE, "minimumCalls", minimumCalls ?? 10, 1);
  return () => windowed(failureRate, span, minimum);
}

/**
 * Stops calling something that keeps failing. While it is open, calls fail at once with `CircuitOpenError`. After the
 * cooldown one probe goes through, and its outcome closes the circuit or opens it again. A cancelled call counts for nothing.
 *
 * @example
 * const payments = circuitBreaker({ failures: 5, cooldown: 10_000 });
 * http.get(url).json().pipe(payments);
 */
export function circuitBreaker(options?: CircuitBreakerOptions): CountingCircuitBreaker {
  const given = checkOptions(WHERE, options);
  const { cooldown = 10_000, when = isTransient, onStateChange } = given;
  const newTally = tallyOf(given);
  checkAtLeast(WHERE, "cooldown", cooldown, 0);
  checkFunction(WHERE, "when", when);
  checkOptionalFunction(WHERE, "onStateChange", onStateChange);

  const periodOf = (state: CircuitState, clock: RunClock): Period => {
    const until = clock.now() + cooldown;
    return { state, probe: undefined, tally: newTally(), remaining: () => Math.ceil(until - clock.now()) };
  };
  let period: Period = { state: "closed", probe: undefined, tally: newTally(), remaining: () => 0 };
  const counts = { successes: 0, failures: 0, rejected: 0, opened: 0 };

  /** Begins a period, tells the listener, and goes on with `next`. */
  function change(fiber: Fiber, state: CircuitState, next: Node): Node | undefined {
    const previous = period.state;
    period = periodOf(state, fiber.clock);
    if (state === "open") counts.opened++;
    fiber.emit("breaker", { state, previous });
    if (!onStateChange) return next;
    return fiber.shield(
      notify(() => onStateChange(state, previous)),
      (failure) => {
        if (failure) fiber.report(failure);
        fiber.resume(next);
      },
    );
  }

  function admit(fiber: Fiber, source: Node): Node | undefined {
    const remaining = period.state === "open" ? period.remaining() : 0;
    if (remaining > 0 || (period.probe && fiber.clock.now() < period.probe.overdueAt)) {
      counts.rejected++;
      return fail(declared(ours(new CircuitOpenError(remaining))));
    }

    // It stays unknown for a call that is cancelled, or whose `when` fails.
    let verdict: "success" | "failure" | "unknown" = "unknown";
    const judged = onCatch(source, (failure) =>
      flatMap(
        map(UNIT, () => when(failure.error)),
        (isCounted: unknown) => {
          verdict = isCounted ? "failure" : "success";
          return fail(failure);
        },
      ),
    );
    const next = period.state === "open" ? change(fiber, "half-open", judged) : judged;
    const own = period;
    const probe =
      own.state === "half-open" ? { overdueAt: fiber.clock.now() + Math.max(cooldown, MIN_PROBE_MS) } : undefined;
    own.probe = probe;

    fiber.guard((failure, value) => {
      if (own.probe === probe) own.probe = undefined;
      const result = outcome(failure, value);
      if (!failure) verdict = "success";
      if (verdict === "unknown") return result;
      const failed = verdict === "failure";
      if (failed) counts.failures++;
      else counts.successes++;
      if (own !== period) return result;
      if (probe) return change(fiber, failed ? "open" : "closed", result);
      return own.tally(failed, fiber.clock.now()) ? change(fiber, "open", result) : result;
    });
    return next;
  }

  // No timer ends the cooldown, so the state is worked out when it is read.
  const get = (): CircuitState => (period.state === "open" && period.remaining() <= 0 ? "half-open" : period.state);
  declareIdleCheck(() => get() !== "open" && !period.probe);
  const breaker = Object.defineProperty(policy(WHERE, undefined, admit), "state", { get, enumerable: true });
  return withStats(breaker as CircuitBreaker, () => ({ ...counts }));
}
