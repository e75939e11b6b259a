import { outcome, type Failure, type Fiber, type Node, type RunClock } from "../../runtime/index.js";
import { checkCount, checkNumber, checkOptions } from "../arguments.js";
import { TimeoutError } from "../errors/library.js";
import { Capacity } from "./capacity.js";
import { CircuitOpenError } from "./circuit-breaker.js";
import { DEFAULT_QUEUE, Gate, OverloadedError, queueIsFull, Shedder, type Limiter } from "./gate.js";
import { declareIdleCheck } from "./idle.js";
import { policy } from "./policy.js";
import type { Ending } from "./round.js";
import { withStats } from "./stats.js";
import { isTransient } from "./transient.js";

/** The bounds of an `adaptiveLimit`. */
export interface AdaptiveLimitOptions {
  /** The lowest that the limit goes. Default 1. */
  readonly min?: number | undefined;
  /** The highest that the limit goes. Default `Infinity`. */
  readonly max?: number | undefined;
  /** How many calls may wait. A queue that does not drain is shed long before. Default 1,000,000. */
  readonly queue?: number | undefined;
}

const WHERE = "adaptiveLimit";

/** A queue stands when it has not been empty for this many latencies, and at least `MIN_STANDING_MS`. */
const STANDING_LATENCIES = 10;
const MIN_STANDING_MS = 100;
/** After a call is shed, any queue counts as standing for this many times as long. */
const REMEMBERED_STANDING_TIMES = 10;
/** Taken for the latency until a call has been answered. */
const ASSUMED_LATENCY_MS = 1_000;

/** What the end of a call says about the upstream. */
function endingOf(failure: Failure | undefined, latency: number, usualLatency: number): Ending {
  if (!failure) return "answered";
  const { error, cancelled } = failure;
  // A caller that gives up early knows nothing. One that gives up late has seen at least that latency.
  if (cancelled && latency < 2 * usualLatency) return "unknown";
  if (error instanceof TimeoutError) return "timed out";
  if (cancelled) return "answered";
  if (error instanceof CircuitOpenError || error instanceof OverloadedError) return "unknown";
  return isTransient(error) ? "failed" : "answered";
}

/** A gate whose limit follows the upstream, and whose queue takes a burst but never stands. */
class AdaptiveGate {
  readonly gate: Gate;
  readonly shedder = new Shedder(WHERE);
  readonly #capacity: Capacity;
  /** When the queue was last empty, or the limit last on its way up to meet it. */
  #drainedAt = 0;
  /** Until this time the queue counts as standing even if it empties, since it is shedding that empties it. */
  #shedsUntil = -Infinity;
  /** Set while someone waits, for the time at which the first would be shed. */
  #timer: { readonly due: number; readonly clear: () => void } | undefined;

  constructor(
    capacity: Capacity,
    private readonly queue: number,
  ) {
    this.#capacity = capacity;
    this.gate = new Gate(capacity.limit, { hold: (fiber) => this.#hold(fiber), onEmpty: () => this.#disarm() });
  }

  /** For an action: runs `source` with a permit, or sheds it. */
  pass(fiber: Fiber, source: Node): Node | undefined {
    const { gate } = this;
    if (gate.isFull(this.queue)) return this.shedder.shed(fiber, queueIsFull(this.queue));
    const next = gate.pass(fiber, source);
    if (next === undefined && gate.queued === 1) {
      this.#drainedAt = fiber.clock.now();
      this.#arm(fiber.clock, this.#drainedAt);
    }
    return next;
  }

  #hold(fiber: Fiber): void {
    const { clock } = fiber;
    const capacity = this.#capacity;
    const began = clock.now();
    const round = capacity.begin(this.gate.active);
    fiber.guard((failure, value) => {
      // An error's advice may be a getter that throws.
      try {
        const now = clock.now();
        const latency = now - began;
        const ending = endingOf(failure, latency, capacity.usualLatency ?? 0);
        capacity.end(round, ending, latency, now);
        if (!failure?.cancelled && ending === "answered" && this.gate.queued > 0 && capacity.offerMore(latency)) {
          this.#drainedAt = now;
        }
        this.gate.limit = capacity.limit;
        this.#shedOverdue(now);
        this.#arm(clock, now);
      } finally {
        this.gate.release();
      }
      return outcome(failure, value);
    });
  }

  get #standingTime(): number {
    return Math.max(MIN_STANDING_MS, STANDING_LATENCIES * (this.#capacity.recentLatency ?? ASSUMED_LATENCY_MS));
  }

  /** When a call that has waited `since` is to be shed: after one usual latency, in a queue that stands. */
  #dueOf(since: number): number {
    const due = since + (this.#capacity.usualLatency ?? ASSUMED_LATENCY_MS);
    return due < this.#shedsUntil ? due : Math.max(due, this.#drainedAt + this.#standingTime);
  }

  #shedOverdue(now: number): void {
    for (let waiter = this.gate.firstWaiter; waiter; waiter = this.gate.firstWaiter) {
      if (now < this.#dueOf(waiter.since)) return;
      this.#shedsUntil = now + REMEMBERED_STANDING_TIMES * this.#standingTime;
      waiter.fiber.resume(this.shedder.shed(waiter.fiber, `the upstream is at its limit of ${this.gate.limit}`));
    }
  }

  /** The timer sheds waiters when no call ends to do so. One that is set too early looks again, and so can stay. */
  #arm(clock: RunClock, now: number): void {
    const first = this.gate.firstWaiter;
    if (!first) return;
    const due = this.#dueOf(first.since);
    if (this.#timer && this.#timer.due <= due) return;
    const look = (): void => {
      const later = clock.now();
      this.#timer = undefined;
      this.#shedOverdue(later);
      this.#arm(clock, later);
    };
    this.#disarm();
    this.#timer = { due, clear: clock.timer(look, Math.ceil(due - now)) };
  }

  #disarm(): void {
    this.#timer?.clear();
    this.#timer = undefined;
  }
}

/**
 * A bulkhead that finds its own concurrency, from the latency and the transient failures of its calls. A burst waits,
 * but a queue that does not drain is shed with `OverloadedError`. Make one for each upstream.
 *
 * @example
 * const search = adaptiveLimit();
 * http.get(url).json().timeout(1_000).pipe(search);
 */
export function adaptiveLimit(options?: AdaptiveLimitOptions): Limiter {
  const { min = 1, max = Infinity, queue = DEFAULT_QUEUE } = checkOptions(WHERE, options);
  checkNumber(WHERE, "min", min, "a whole number of at least 1", (n) => Number.isInteger(n) && n >= 1);
  checkCount(WHERE, "max", max, min);
  checkCount(WHERE, "queue", queue, 0);
  const adaptive = new AdaptiveGate(new Capacity(min, max), queue);
  const { gate, shedder } = adaptive;
  declareIdleCheck(() => gate.load === 0);
  return withStats(
    policy<OverloadedError>(WHERE, undefined, (fiber, source) => adaptive.pass(fiber, source)),
    () => ({ active: gate.active, queued: gate.queued, limit: gate.limit, rejected: shedder.rejected }),
  );
}
