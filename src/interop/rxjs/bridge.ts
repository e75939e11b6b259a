import { Observable, type Subscribable, type Unsubscribable } from "rxjs";
import { checkStep } from "../../effect/arguments.js";
import { checkObservable } from "../../effect/data/first-value.js";
import { NoSuchElementException } from "../../effect/errors/library.js";
import { settingsOf, type RunOptions } from "../../effect/operators/run.js";
import type { Step } from "../../effect/step.js";
import { fromNode, type Try } from "../../effect/try.js";
import {
  act,
  declared,
  fail,
  ours,
  prepare,
  succeed,
  thrown,
  UNWANTED,
  type Fiber,
  type Node,
} from "../../runtime/index.js";

/**
 * Runs a Try, or any other step, for each subscriber: it emits the value and completes, or errors with what `get()`
 * would reject with. Unsubscribing cancels the run.
 */
export function toObservable<A>(step: Step<A, unknown>, options?: RunOptions): Observable<A> {
  const node = checkStep("toObservable", "step", step);
  const settings = settingsOf("toObservable", options);
  return new Observable((subscriber) => {
    // rxjs catches what its observers throw, so this cannot.
    const root = prepare(node, settings, (failure, value) => {
      if (subscriber.closed) return;
      if (failure) return subscriber.error(failure.raw);
      subscriber.next(value as A);
      subscriber.complete();
    });
    // Before the first step, which may itself make the subscriber leave.
    subscriber.add(() => root.cancel(UNWANTED));
    root.start();
  });
}

/**
 * Subscribes at each run, and gives the first value. It fails with the Observable's error, or with a
 * `NoSuchElementException` if it completes without a value. Every ending, cancellation too, unsubscribes.
 */
export function fromObservable<A>(source: Observable<A>): Try<A, NoSuchElementException>;
/** The form for anything else that has `subscribe`. */
export function fromObservable<A>(source: Subscribable<A>): Try<A, NoSuchElementException>;
export function fromObservable<A>(source: Subscribable<A>): Try<A, NoSuchElementException> {
  checkObservable("fromObservable", "source", source);
  return fromNode(act((fiber) => first(source, fiber), undefined, "fromObservable"));
}

/** For an action: subscribes, and gives the first outcome if it comes at once, or else suspends the fiber for it. */
function first(source: Subscribable<unknown>, fiber: Fiber): Node | undefined {
  let outcome: Node | undefined;
  let isWaiting = false;
  const settle = (node: Node): void => {
    outcome ??= node;
    if (isWaiting) fiber.resume(outcome);
  };
  let subscription: Unsubscribable | undefined;
  const leave = (): void => {
    isWaiting = false;
    try {
      subscription?.unsubscribe();
    } catch (error) {
      fiber.report(thrown(error));
    }
  };
  const guarded = new Observable((subscriber) => {
    // Known before the first value, so that an endless synchronous source can be stopped.
    subscription = subscriber;
    try {
      return source.subscribe(subscriber);
    } catch (error) {
      // A source that ends synchronously is torn down inside `subscribe`, and rxjs would drop that error.
      if (!subscriber.closed) throw error;
      return fiber.report(thrown(error));
    }
  });
  guarded.subscribe({
    next: (value) => {
      settle(succeed(value));
      leave();
    },
    error: (error: unknown) => settle(fail(thrown(error))),
    complete: () => {
      if (outcome) return;
      settle(fail(declared(ours(new NoSuchElementException("The Observable completed without a value")))));
    },
  });
  if (outcome) return outcome;
  isWaiting = true;
  return fiber.wait(leave);
}
