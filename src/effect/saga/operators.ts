import { checkFunction, checkStep } from "../arguments.js";
import type { NeedsOf, ReturnedStep, Step } from "../step.js";
import { fromNode, type Try } from "../try.js";
import { inSaga } from "./saga.js";
import { undoable } from "./undoable.js";

/** In `R`: the chain has steps with `undoWith`, and needs `.pipe(saga)`. */
export interface NeedsSaga {
  readonly "~call .pipe(saga) first": true;
}

/**
 * Says how to undo a step, should the `saga` around it fail or be cancelled. Once the step has begun, a cancellation
 * waits for it. `undo` gets the step's value, and may return a step or a promise.
 *
 * @example
 * reserve(order).pipe(undoWith((reservation) => release(reservation.id)));
 */
export function undoWith<A, X>(
  undo: (value: A) => X,
): <B, E, R>(source: Try<B, E, R> & Step<A, unknown, unknown>) => Try<B, E, R | NeedsSaga | NeedsOf<ReturnedStep<X>>> {
  checkFunction("undoWith", "undo", undo);
  return (source) => fromNode(undoable(checkStep("undoWith", "its argument", source), undo));
}

/**
 * If the chain fails or is cancelled, undoes its `undoWith` steps, newest first and each to its end. The errors of
 * undos go to `onSuppressed`. A saga that succeeds inside another hands its undos to that one.
 *
 * @example
 * reserve(order).pipe(undoWith(release)).flatMap(ship).pipe(saga);
 */
export function saga<A, E, R>(source: Try<A, E, R>): Try<A, E, Exclude<R, NeedsSaga>> {
  return fromNode(inSaga(checkStep("saga", "its argument", source), "saga"));
}
