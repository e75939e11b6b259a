import type { Fiber } from "../../runtime/fiber.js";
import { fail, nodeOf, outcome, UNIT, type Node } from "../../runtime/node.js";
import { act, follow, guard, map, onExit, onward } from "../../runtime/primitives.js";
import { reject } from "../arguments.js";
import { cleanUp } from "./cleanup.js";

export type Source<T = unknown> = Iterable<T> | AsyncIterable<T>;

/** A source, opened for one run. */
export type Opened = readonly [iterator: Iterator<unknown> | AsyncIterator<unknown>, isAsync?: unknown];

/** Gives the step for an item, or a promise of it. */
export type Start = (item: never, index: number) => unknown;

/** Checks a source. A one-shot iterator opens only once: a second run, such as a retry, would silently miss items. */
export function openerOf(where: string, source: Source): () => Opened {
  const { [Symbol.asyncIterator]: openAsync, [Symbol.iterator]: openSync } = Object(source) as Record<symbol, unknown>;
  const open = openAsync ?? openSync;
  if (typeof open !== "function" || nodeOf(source)) reject(where, "items", "an iterable or an async iterable", source);
  let used = false;
  return () => {
    const iterator = open.call(source) as Iterator<unknown>;
    if (used) throw new TypeError(`${where}: an earlier run used up this iterator. Make it inside the chain`);
    used = (iterator as unknown) === source;
    return [iterator, openAsync];
  };
}

/**
 * For an action: runs the step that `start` gives for each item, at most `concurrency` at once, and hands each value
 * to `collect`. The first failure ends it, and so does a call of `owner.resume`. If `collect` gives a node, the item
 * keeps its place until that has run. When all items are done it gives `undefined`.
 *
 * Each worker is a fiber that takes item after item. A worker that takes one leaves a spare in the queue, which
 * starts only when that item has to wait. So sync items need one worker, and a failure stops all that have not begun.
 */
export function pool(
  owner: Fiber,
  [iterator, isAsync]: Opened,
  concurrency: number,
  start: Start,
  collect: (value: unknown, index: number) => Node | undefined,
): undefined {
  let taken = 0;
  let workers = 0;
  let hasSpare = false;
  let pulling = false;
  let exhausted = false;

  function hire(): void {
    let index: number;

    const take = (worker: Fiber): Node | undefined => {
      // One `next()` at a time. The worker that is pulling hires another when its item comes.
      if (exhausted || pulling) {
        workers--;
        return UNIT;
      }
      if (worker.cancellation) return fail(worker.abort());
      // An iterator that throws is finished, and must not be closed.
      exhausted = true;
      const result = iterator.next();
      if (!isAsync) return begin(result, worker);
      exhausted = false;
      pulling = true;
      guard(worker, (failure, value) => {
        pulling = !!failure?.cancelled;
        exhausted = !pulling;
        return failure ? fail(failure) : begin(value, worker);
      });
      return worker.await(Promise.resolve(result));
    };

    const begin = (result: unknown, worker: Fiber): Node | undefined => {
      const { done, value } = result as IteratorResult<never, never>;
      if (done) return UNIT;
      exhausted = false;
      if (worker.cancellation) return fail(worker.abort());
      if (!hasSpare && workers < concurrency) hire();
      worker.stack.push(finish);
      return follow(start(value, (index = taken++)), worker);
    };

    const finish = onExit(UNIT, (failure, value, worker) => {
      if (failure) return fail(failure);
      worker.bequeath();
      const held = collect(value, index);
      return held ? onward(held, act(take)) : take(worker);
    });

    workers++;
    hasSpare = true;
    const first = act((worker) => {
      hasSpare = false;
      return take(worker);
    });
    owner.fork(first, (failure) => {
      if (failure ?? !owner.child) owner.resume(outcome(failure));
    });
  }

  if (iterator.return) {
    const close = map(UNIT, () => {
      const closed: unknown = iterator.return?.();
      // A generator queues `return()` behind a pending `next()`, which may never settle.
      if (!pulling) return closed;
      return void Promise.resolve(closed).catch(() => undefined);
    });
    guard(owner, (failure, value) => (exhausted ? outcome(failure, value) : cleanUp(owner, close, failure, value)));
  }
  hire();
}
