import { Backoffs, UnrecoverableError, type BackoffOptions, type Job } from "bullmq";
import { adviceOf, waitAskedBy } from "../../effect/errors/advice.js";
import { isError, isObject, show } from "../../runtime/index.js";
import { isUnrecoverable } from "./control.js";
import { isSandboxed, workerOf } from "./worker.js";

/** BullMQ stores a failure's `message` and `stack`, so one that is no Error is wrapped. */
export function asError(failure: unknown): Error {
  if (isError(failure)) return failure;
  const text = isObject(failure) ? (failure.message ?? failure.name) : failure;
  return new Error(typeof text === "string" ? text : `The job failed with ${show(failure)}`, { cause: failure });
}

function unrecoverable(failure: unknown): Error {
  const { name, message, stack } = asError(failure);
  return Object.assign(new UnrecoverableError(message || name), { cause: failure }, stack && { stack });
}

const forbidsRetry = (failure: unknown): boolean =>
  adviceOf(failure, "retryable") === false || waitAskedBy(failure) === Infinity;

const isLastAttempt = (job: Job): boolean => job.attemptsMade + 1 >= (job.opts.attempts ?? 0);

/** What a backoff strategy gives to end a job's attempts. */
const NO_FURTHER_ATTEMPT = -1;

/** The wait that the job's own backoff asks for after this attempt. */
async function ownBackoff(job: Job, error: Error): Promise<number> {
  const strategy = workerOf(job)?.opts.settings?.backoffStrategy;
  return (
    (await Backoffs.calculate(job.opts.backoff as BackoffOptions, job.attemptsMade + 1, error, job, strategy)) ?? 0
  );
}

/**
 * Makes the job wait at least `ms` before its next attempt. `job.moveToDelayed` would not count this attempt, so the job
 * could come back for ever. Instead BullMQ handles the failure as usual, with another backoff on this copy of the job.
 */
async function postpone(job: Job, error: Error, ms: number): Promise<void> {
  // A strategy that is unknown or throws is left for BullMQ to meet, so that it does not replace the job's own reason.
  const own = await ownBackoff(job, error).catch(() => NO_FURTHER_ATTEMPT);
  if (own === NO_FURTHER_ATTEMPT) return;
  job.opts = { ...job.opts, backoff: { type: "fixed", delay: Math.ceil(Math.max(own, ms)) } };
}

/** The error to hand BullMQ for a failure, once the failure's advice has been followed. */
export async function followAdvice(job: Job, failure: unknown): Promise<Error> {
  if (forbidsRetry(failure)) return unrecoverable(failure);
  const error = asError(failure);
  const ms = waitAskedBy(failure);
  if (ms > 0 && !isLastAttempt(job) && !isUnrecoverable(error) && !isSandboxed(job)) await postpone(job, error, ms);
  return error;
}

/** The protected method by which a job adds an error's stack to its `stacktrace`. */
interface KeepsStacks {
  updateStacktrace?: (error: Pick<Error, "stack">) => void;
}

/** Has BullMQ store `report` in place of the error's stack, and gives what to throw. The error itself is not changed. */
export function withReport(job: Job, error: Error, report: string): Error {
  if (isSandboxed(job)) {
    // The worker gets only a copy of an error's own properties, so one more copy makes no difference.
    const { name, message } = error;
    const properties = Object.getOwnPropertyNames(error).map((key): unknown[] => [key, Reflect.get(error, key)]);
    return Object.assign(new Error(), Object.fromEntries(properties) as object, { name, message, stack: report });
  }
  const { updateStacktrace } = job as unknown as KeepsStacks;
  if (!updateStacktrace) return error;
  const value = (given: Error): void => updateStacktrace.call(job, given === error ? { stack: report } : given);
  Object.defineProperty(job, "updateStacktrace", { value, configurable: true, writable: true });
  return error;
}
