import { checkStep, reject } from "../../../effect/arguments.js";
import { IN_TRANSACTION } from "../../../effect/lifetimes/transaction.js";
import { merge } from "../../../effect/saga/merge.js";
import { NOTES } from "../../../effect/saga/notes.js";
import { SKIPPABLE, UNDOABLE } from "../../../effect/saga/undoable.js";
import { fromNode, type Try } from "../../../effect/try.js";
import {
  act,
  fail,
  flatMap,
  map,
  outcome,
  show,
  succeed,
  toError,
  UNIT,
  type Fiber,
  type Local,
  type Node,
} from "../../../runtime/index.js";
import { ATTEMPT, type JobAttempt } from "../attempt.js";
import type { Journal } from "./journal.js";
import { refusal } from "./refusal.js";
import { checkStorable } from "./value.js";

const MAX_KEY_LENGTH = 1_024;

/** The stored checkpoints directly inside one that is running. An attempt that skips it must still be able to remove them. */
interface Inner {
  keys: string[];
}

const INNER: Local<Inner> = "innerCheckpoints";

/** Leaves the keys inside a step that failed to the checkpoint around it. */
function handOver(inner: Inner, outer: Inner | undefined): void {
  if (outer) outer.keys = merge(inner.keys, outer.keys);
}

/** Tells the checkpoint and the `undoWith` around a fiber of a key that is stored. */
function register(key: string, fiber: Fiber): void {
  fiber.getLocal(INNER)?.keys.push(key);
  fiber.getLocal(UNDOABLE)?.keys.push(key);
}

async function store(journal: Journal, key: string, value: unknown, inner: Inner): Promise<void> {
  try {
    checkStorable(value);
  } catch (cause) {
    throw refusal(`the value of ${show(key)} cannot be stored: ${toError(cause).message}`, { cause });
  }
  await journal.store(key, value, inner.keys);
}

/** Runs the step, and stores its value even if a cancellation comes meanwhile. */
function runAndStore(source: Node, key: string, journal: Journal, attempt: JobAttempt, fiber: Fiber): Node {
  const inner: Inner = { keys: [] };
  fiber.guard((failure, value) => {
    if (failure) {
      handOver(inner, fiber.getLocal(INNER));
      return fail(failure);
    }
    register(key, fiber);
    // The step has taken effect whether or not it can be stored, so it still succeeds, and a saga gets to undo it.
    const stored = map(UNIT, () => store(journal, key, value, inner).catch((error: unknown) => attempt.abandon(error)));
    return fiber.shield(stored, (own) => fiber.resume(outcome(own, value)));
  });
  fiber.setLocal(INNER, inner);
  if (fiber.getLocal(NOTES)) fiber.setLocal(SKIPPABLE, key);
  return source;
}

function checkpointed(source: Node, key: string): Node {
  const action = (fiber: Fiber, node: Node): Node => {
    const attempt = fiber.getLocal(ATTEMPT);
    if (!attempt) {
      const where = "a job of toProcessor. Work that jobs share, such as a cache's load, is outside too";
      throw refusal(`${show(key)} was reached outside ${where}`);
    }
    if (fiber.getLocal(IN_TRANSACTION)) {
      const why = "so a later attempt could skip work that was rolled back. Put the checkpoint around the transaction";
      throw attempt.abandon(refusal(`${show(key)} is inside a transaction, ${why}`));
    }
    attempt.claim(key, fiber);
    const step = fiber.getLocal(UNDOABLE);
    if (step?.isBeyondResuming) return source;

    const resume = (journal: Journal): Node => {
      const found = journal.find(key);
      if (!found || (found.isUndoing && !step)) return runAndStore(source, key, journal, attempt, fiber);
      register(key, fiber);
      if (step && found.isUndoing) step.isHalfUndone = true;
      else if (step?.source === node) step.skipped(key);
      return succeed(found.value);
    };
    const opened = map(UNIT, () => attempt.openJournal());
    return flatMap(opened, (journal: Journal) => act(() => resume(journal)));
  };
  return act(action, source, "checkpoint", key);
}

/**
 * Inside a job of `toProcessor`: stores the step's value with the job, and gives it to later attempts, on any worker,
 * without running the step. The step runs at least once. Its value must be `undefined` or plain JSON of at most 1 MiB,
 * and `key` must name this one use within the job.
 *
 * @example
 * Try.forEach(users, (user) => send(user).pipe(checkpoint(`send:${user.id}`)));
 */
export function checkpoint(key: string): <A, E, R>(source: Try<A, E, R>) => Try<A, E, R> {
  if (typeof key !== "string" || key === "" || key.length > MAX_KEY_LENGTH) {
    reject("checkpoint", "key", `a string of 1 to ${MAX_KEY_LENGTH} characters`, key);
  }
  return (source) => fromNode(checkpointed(checkStep("checkpoint", "its argument", source), key));
}
