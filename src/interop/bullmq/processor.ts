import { DelayedError, type Job } from "bullmq";
import { checkFunction, checkStep } from "../../effect/arguments.js";
import { explainWithStack } from "../../effect/inspect/explain.js";
import { settingsOf, type RunOptions } from "../../effect/operators/run.js";
import type { Awaitable, Step } from "../../effect/step.js";
import { fromNode, Try } from "../../effect/try.js";
import { JobAttempt } from "./attempt.js";
import { pauseIn } from "./control.js";
import { asError, followAdvice, withReport } from "./failure.js";

/**
 * Makes the processor of a BullMQ `Worker` from a function that gives a Try for each job. `worker.cancelJob` cancels
 * the run, and the attempt fails after its cleanup. A lost lock cancels it too. A failure with `retryable: false` ends
 * the job as an `UnrecoverableError`, and one with `retryAfterMs` delays the next of the job's `attempts` by at least
 * that long.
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
  return async (job, token, signal) => {
    const attempt = new JobAttempt(job, token, signal);
    const chain = attempt.supervise(checkStep("toProcessor", "the job", Try.success(job).flatMap(handler)));
    const result = await fromNode<A, unknown, never>(chain).run({ ...options, signal: attempt.signal });
    attempt.end();

    const { fault, lockLoss } = attempt;
    if (result.ok && !fault) return result.value;
    // After this error BullMQ leaves the job alone: to the worker that has it now, or to the check for stalled jobs.
    if (lockLoss) throw new DelayedError(lockLoss.message);
    if (result.ok || fault) throw withReport(job, await followAdvice(job, fault), explainWithStack(fault));
    const pause = result.cancelled ? undefined : pauseIn(result.error);
    if (pause !== undefined) throw asError(pause);
    const error = result.cancelled ? asError(signal?.reason) : await followAdvice(job, result.error);
    throw withReport(job, error, explainWithStack(result));
  };
}
