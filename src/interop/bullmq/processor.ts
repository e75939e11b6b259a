import { Backoffs, UnrecoverableError, type BackoffOptions, type Job, type WorkerOptions } from "bullmq";
import { adviceOf } from "../../effect/errors/advice.js";
import { checkFunction } from "../../effect/arguments.js";
import { settingsOf, type RunOptions } from "../../effect/operators/run.js";
import type { Awaitable, Step } from "../../effect/step.js";
import { Try } from "../../effect/try.js";
import { isError, isObject, show } from "../../runtime/index.js";

/** BullMQ stores a failure's `message` and `stack`, so one that is no Error is wrapped. */
function asError(failure: unknown): Error {
  if (isError(failure)) return failure;
  const text = isObject(failure) ? (failure.message ?? failure.name) : failure;
  return new Error(typeof text === "string" ? text : `The job failed with ${show(failure)}`, { cause: failure });
}

function unrecoverable(failure: unknown): Error {
  const { name, message, stack } = asError(failure);
  return Object.assign(new UnrecoverableError(message || name), { cause: failure }, stack && { stack });
}

/** The wait that the job's own backoff asks for after this attempt, where -1 means no further attempt. */
async function ownBackoff(job: Job, error: Error): Promise<number> {
  // A custom strategy is a setting of the worker, which a job holds in a protected field.
  const strategy = (job as unknown as { queue?: { opts: WorkerOptions } }).queue?.opts.settings?.backoffStrategy;
  return (
    (await Backoffs.calculate(job.opts.backoff as BackoffOptions, job.attemptsMade + 1, error, job, strategy)) ?? 0
  );
}

/**
 * Makes the job wait at least `ms` before its next attempt. `job.moveToDelayed` would not count this attempt, so the job
 * could come back for ever. Instead BullMQ handles the failure as usual, with another backoff on this copy of the job.
 */
async function postpone(job: Job, error: Error, ms: number): Promise<void> {
  if (job.attemptsMade + 1 >= (job.opts.attempts ?? 0)) return;
  const own = await ownBackoff(job, error);
  if (own !== -1) job.opts = { ...job.opts, backoff: { type: "fixed", delay: Math.ceil(Math.max(own, ms)) } };
}

/**
 * Makes the processor of a BullMQ `Worker` from a function that gives a Try for each job. `worker.cancelJob` cancels
 * the run, and the attempt fails after its cleanup. A failure with `retryable: false` ends the job as an
 * `UnrecoverableError`, and one with `retryAfterMs` delays the next of the job's `attempts` by at least that long.
 *
 * @example
 * new Worker("emails", toProcessor((job: Job<Email>) => send(job.data).timeout(10_000)), { connection });
 */
export function toProcessor<J extends Job, A>(
  handler: (job: J) => Awaitable<Step<A, unknown>>,
  options?: Omit<RunOptions, "signal">,
): (job: J, token?: string, signal?: AbortSignal) => Promise<A> {
  checkFunction("toProcessor", "handler", handler);
  settingsOf("toProcessor", options);
  // A Worker makes a signal only for a processor that declares three parameters.
  return async (job, _token, signal) => {
    const result = await Try.success(job)
      .flatMap(handler)
      .run({ ...options, signal });
    if (result.ok) return result.value;
    if (result.cancelled) throw asError(signal?.reason);

    const retryAfterMs = adviceOf(result.error, "retryAfterMs");
    if (adviceOf(result.error, "retryable") === false || retryAfterMs === Infinity) throw unrecoverable(result.error);
    const error = asError(result.error);
    if (typeof retryAfterMs === "number" && retryAfterMs > 0) await postpone(job, error, retryAfterMs);
    throw error;
  };
}
