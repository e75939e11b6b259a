import { isObject } from "../../runtime/index.js";

// A processor steers BullMQ by what it throws. These are told apart as a Worker does it, by name and by message, so that
// the errors of another copy of bullmq count too.

/** They say that the processor has itself moved the job out of the active state. */
const MOVED = /* @__PURE__ */ new Set<unknown>(["DelayedError", "WaitingError", "WaitingChildrenError"]);
const RATE_LIMITED = "bullmq:rateLimitExceeded";

/** How many causes and members of an error are searched. */
const MAX_SEARCHED = 1_000;

/** The error that says that the job has been moved: this one, or one that it wraps. The job is gone either way. */
function movedBy(error: unknown): unknown {
  const reached = new Set([error]);
  for (const each of reached) {
    if (!isObject(each)) continue;
    if (MOVED.has(each.name)) return each;
    const members: unknown[] = Array.isArray(each.errors) ? each.errors : [];
    for (const inner of [each.cause, ...members]) if (reached.size < MAX_SEARCHED) reached.add(inner);
  }
  return undefined;
}

/** What to hand BullMQ if an error means that the job has not failed, but goes on later. */
export const pauseIn = (error: unknown): unknown =>
  isObject(error) && error.message === RATE_LIMITED ? error : movedBy(error);

export const isUnrecoverable = (error: unknown): boolean => isObject(error) && error.name === "UnrecoverableError";

export const isControlError = (error: unknown): boolean => isUnrecoverable(error) || pauseIn(error) !== undefined;
