import type { Fiber } from "../../runtime/index.js";
import { checkCount, checkOptions, reject } from "../arguments.js";
import { holdUntilSettled } from "./abandoned.js";
import { DEFAULT_QUEUE, Gate, queueIsFull, Shedder, type Limiter, type OverloadedError } from "./gate.js";
import { declareIdleCheck } from "./idle.js";
import { policy } from "./policy.js";
import { withStats } from "./stats.js";

/** The limits of a `bulkhead`. */
export interface BulkheadOptions {
  /** How many calls may run at once. */
  readonly concurrency: number;
  /** How many more may wait. Default 1,000,000. */
  readonly queue?: number | undefined;
  /** Whether a promise that a cancellation abandoned keeps its place until it settles. Its caller goes on at once. Default false. */
  readonly countAbandoned?: boolean | undefined;
}

/**
 * Limits how many calls run at once, across all the runs that share it. The rest wait, first in, first out, and a call
 * that finds the queue full fails with `OverloadedError`. A call keeps its place until its cleanup has run.
 *
 * @example
 * const database = bulkhead({ concurrency: 10, queue: 100 });
 * Try.of(() => query(sql)).pipe(database);
 */
export function bulkhead(options: BulkheadOptions): Limiter {
  const { concurrency, queue = DEFAULT_QUEUE, countAbandoned = false } = checkOptions("bulkhead", options);
  const limit = checkCount("bulkhead", "concurrency", concurrency, 1);
  checkCount("bulkhead", "queue", queue, 0);
  if (typeof countAbandoned !== "boolean") reject("bulkhead", "countAbandoned", "a boolean", countAbandoned);

  const hold = (fiber: Fiber): void => holdUntilSettled(fiber, () => gate.release());
  const gate = new Gate(limit, countAbandoned ? { hold } : {});
  const shedder = new Shedder("bulkhead");
  declareIdleCheck(() => gate.load === 0);
  const limiter = policy<OverloadedError>("bulkhead", limit, (fiber, source) =>
    gate.isFull(queue) ? shedder.shed(fiber, queueIsFull(queue)) : gate.pass(fiber, source),
  );
  return withStats(limiter, () => ({ active: gate.active, queued: gate.queued, limit, rejected: shedder.rejected }));
}
