import { checkCount, checkOptions } from "../arguments.js";
import { DEFAULT_QUEUE, Gate, overloaded, type OverloadedError } from "./gate.js";
import { policy, type Policy } from "./policy.js";

/** The limits of a `bulkhead`. */
export interface BulkheadOptions {
  /** How many calls may run at once. */
  readonly concurrency: number;
  /** How many more may wait. Default 1,000,000. */
  readonly queue?: number | undefined;
}

/**
 * Limits how many calls run at once, across all the runs that share it. The rest wait, first in, first out, and a call
 * that finds the queue full fails with `OverloadedError`. A call keeps its place until its cleanup has run.
 *
 * @example
 * const database = bulkhead({ concurrency: 10, queue: 100 });
 * Try.of(() => query(sql)).pipe(database);
 */
export function bulkhead(options: BulkheadOptions): Policy<OverloadedError> {
  const { concurrency, queue = DEFAULT_QUEUE } = checkOptions("bulkhead", options);
  const permits = checkCount("bulkhead", "concurrency", concurrency, 1);
  checkCount("bulkhead", "queue", queue, 0);
  const gate = new Gate(permits);
  return policy("bulkhead", permits, (fiber, source) =>
    gate.load < permits + queue ? gate.pass(fiber, source) : overloaded("bulkhead", queue),
  );
}
