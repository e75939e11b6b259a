import { onward, unbroken, UNIT, type Fiber, type Node, type RunClock } from "../../runtime/index.js";
import { checkCount, checkNumber, checkOptions } from "../arguments.js";
import { sleep } from "../operators/time.js";
import { DEFAULT_QUEUE, Gate, queueIsFull, Shedder, type Limiter, type OverloadedError } from "./gate.js";
import { declareIdleCheck } from "./idle.js";
import { Queue } from "./queue.js";
import { policy } from "./policy.js";
import { withStats } from "./stats.js";

/** The limits of a `rateLimit`. */
export interface RateLimitOptions {
  /** How many calls may start in any `per` milliseconds. */
  readonly limit: number;
  /** The length of the sliding window, in milliseconds. */
  readonly per: number;
  /** How many calls may wait. Default 1,000,000. */
  readonly queue?: number | undefined;
}

/**
 * Lets at most `limit` calls start in any `per` milliseconds, across all the runs that share it. The rest wait their
 * turn, and a call that finds the queue full fails with `OverloadedError`.
 *
 * @example
 * const github = rateLimit({ limit: 10, per: 1_000 });
 * http.get(url).json().pipe(github);
 */
export function rateLimit(options: RateLimitOptions): Limiter {
  const { queue = DEFAULT_QUEUE, ...given } = checkOptions("rateLimit", options);
  const limit = checkCount("rateLimit", "limit", given.limit, 1);
  const per = checkNumber("rateLimit", "per", given.per, "a number of milliseconds above 0", (ms) => ms > 0);
  checkCount("rateLimit", "queue", queue, 0);

  /** When each start in the window leaves it. */
  const expiries = new Queue<number>();
  let started = 0;
  /** The clock that the window was last counted by. */
  let latestClock: RunClock | undefined;

  /** How many starts the window holds at the time `now`. */
  function startsAt(now = latestClock?.now() ?? 0): number {
    for (; expiries.first && expiries.first.item <= now; started--) expiries.remove(expiries.first);
    return started;
  }

  /** Counts a start and gives 0 if there is room for one, or else gives the time until there is. */
  function claim({ clock }: Fiber): number {
    const now = clock.now();
    latestClock = clock;
    if (startsAt(now) >= limit && expiries.first) return Math.ceil(expiries.first.item - now);
    expiries.add(now + per);
    started++;
    return 0;
  }

  // Only the first waiter watches the clock, with a timer of its own. So an idle limiter has none, and a start is
  // counted when it happens, however late that timer was.
  const gate = new Gate(1);
  const shedder = new Shedder("rateLimit");
  const awaitRoom: Node = unbroken((fiber) => {
    const wait = claim(fiber);
    return wait > 0 ? onward(sleep(wait), awaitRoom) : UNIT;
  });
  const awaitTurn = unbroken((fiber) => {
    if (gate.load === 0 && claim(fiber) === 0) return UNIT;
    return gate.load < queue ? gate.pass(fiber, awaitRoom) : shedder.shed(fiber, queueIsFull(queue));
  });
  declareIdleCheck(() => gate.load === 0 && startsAt() === 0);
  return withStats(
    policy<OverloadedError>("rateLimit", `${limit} per ${per} ms`, (_fiber, source) => onward(awaitTurn, source)),
    () => ({ active: startsAt(), queued: gate.load, limit, rejected: shedder.rejected }),
  );
}
