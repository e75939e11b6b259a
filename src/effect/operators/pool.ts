import { act, fail, follow, map, nodeOf, onExit, ours, outcome, UNIT } from "../../runtime/index.js";
import type { Fiber, Node } from "../../runtime/index.js";
import { reject } from "../arguments.js";
import { cleanUp } from "./cleanup.js";

export type Source<T = unknown> = Iterable<T> | AsyncIterable<T>;

/** A source, opened for one run. An array is read by index, which is quicker than through its iterator. */
export type Opened =
  unknown[] | { readonly iterator: Iterator<unknown> | AsyncIterator<unknown>; readonly isAsync: boolean };

/** Gives the step for an item, or a promise of it. */
export type Start = (item: never, index: number) => unknown;

/** Checks a source. A one-shot iterator opens only once: a second run, such as a retry, would silently miss items. */
export function openerOf(where: string, source: Source): () => Opened {
  const fields = Object(source) as Record<PropertyKey, unknown>;
  const { [Symbol.asyncIterator]: openAsync, [Symbol.iterator]: openSync } = fields;
  const open = openAsync ?? openSync;
  if (typeof open !== "function" || nodeOf(source)) reject(where, "items", "an iterable or an async iterable", source);
  let used = false;
  return () => {
    if (open === Array.prototype.values && Array.isArray(source)) return source as unknown[];
    const iterator = open.call(source) as Iterator<unknown>;
    if (used) throw ours(new TypeError(`${where}: an earlier run used up this iterator. Make it inside the chain`));
    // A web or Node stream makes a new iterator each time, but over what is left.
    used = (iterator as unknown) === source || "getReader" in fields || "unpipe" in fields;
    return { iterator, isAsync: openAsync != null };
  };
}

/**
 * Runs the step that `start` gives for each item, at most `concurrency` at once, and puts each value into `results`.
 * The first failure resumes `owner` with it, and otherwise the last item does, with `undefined`.
 *
 * Each worker is a fiber that takes item after item. A worker that takes one leaves a spare in the queue, which
 * starts only when that item has to wait. So sync items need one worker, and a failure stops all that have not begun.
 */
export class Pool {
  private taken = 0;
  private workers = 0;
  private hasSpare = false;
  private pulling = false;
  private exhausted = false;

  /** Call it from an action of `owner`, which then suspends. */
  constructor(
    private readonly owner: Fiber,
    private readonly items: Opened,
    private readonly concurrency: number,
    private readonly start: Start,
    private readonly results: unknown[],
  ) {
    if (!Array.isArray(items) && items.iterator.return) {
      const close = map(UNIT, () => {
        const closed: unknown = items.iterator.return?.();
        // A generator queues `return()` behind a pending `next()`, which may never settle. A Stream's iterator does not.
        if (!this.pulling || "~prompt" in items.iterator) return closed;
        Promise.resolve(closed).catch(() => undefined);
        return undefined;
      });
      owner.guard((failure) => (this.exhausted ? outcome(failure) : cleanUp(owner, close, failure)));
    }
    this.startWorker();
  }

  private startWorker(): void {
    const { owner } = this;
    this.workers++;
    this.hasSpare = true;
    const finish = onExit(UNIT, (failure, value) => (failure === undefined ? this.keep(worker, value) : fail(failure)));
    const first = act(() => {
      this.hasSpare = false;
      return this.take(worker);
    });
    const fiber = owner.fork(first, (failure) => {
      if (failure || !owner.hasChildren) owner.resume(outcome(failure));
    });
    const worker: Worker = { fiber, finish, index: 0 };
  }

  private keep(worker: Worker, value: unknown): Node | undefined {
    worker.fiber.handOverSignals();
    this.results[worker.index] = value;
    return this.take(worker);
  }

  private take(worker: Worker): Node | undefined {
    const { items } = this;
    if (!Array.isArray(items)) return this.pull(worker, items);
    return this.taken < items.length ? this.begin(worker, items[this.taken]) : UNIT;
  }

  private pull(worker: Worker, items: Exclude<Opened, unknown[]>): Node | undefined {
    const { fiber } = worker;
    // One `next()` at a time. The worker that is pulling starts another when its item comes.
    if (this.exhausted || this.pulling) {
      this.workers--;
      return UNIT;
    }
    if (fiber.cancellation) return fail(fiber.abortSignals());

    const receive = ({ done, value }: IteratorResult<unknown, unknown>): Node | undefined => {
      this.exhausted = Boolean(done);
      return done ? UNIT : this.begin(worker, value);
    };
    // An iterator that throws is finished, and must not be closed.
    this.exhausted = true;
    const result = items.iterator.next();
    if (!items.isAsync) return receive(result as IteratorResult<unknown>);
    this.exhausted = false;
    this.pulling = true;
    const pulled = Promise.resolve(result);
    const arrived = (): void => {
      this.pulling = false;
    };
    fiber.guard((failure, value) => {
      if (failure?.cancelled) pulled.then(arrived, arrived);
      else {
        arrived();
        this.exhausted = true;
      }
      return failure ? fail(failure) : receive(value as IteratorResult<unknown>);
    });
    return fiber.await(pulled);
  }

  private begin(worker: Worker, item: unknown): Node | undefined {
    const { fiber } = worker;
    const { start } = this;
    if (fiber.cancellation !== undefined) return fail(fiber.abortSignals());
    if (this.workers < this.concurrency && !this.hasSpare) this.startWorker();
    fiber.push(worker.finish);
    worker.index = this.taken++;
    return follow(start(item as never, worker.index), fiber);
  }
}

interface Worker {
  readonly fiber: Fiber;
  /** The frame that takes an item's outcome, and the place of that item in the input. */
  readonly finish: Node;
  index: number;
}
