import {
  act,
  prepare,
  UNIT,
  UNWANTED,
  type Failure,
  type Fiber,
  type Node,
  type Settings,
} from "../../runtime/index.js";
import { checkFunction, checkOptions } from "../arguments.js";
import { concurrencyOf, type ConcurrencyOptions } from "../operators/concurrent.js";
import { openerOf, Pool, type Collect, type Source } from "../operators/pool.js";
import { settingsOf, type RunOptions } from "../operators/run.js";
import type { Step, ValueOf } from "../step.js";

/** How a `stream` runs. `concurrency` defaults to 1. */
export interface StreamOptions extends ConcurrencyOptions, RunOptions {
  /** Whether results come in input order, rather than as they finish. Default true. */
  readonly ordered?: boolean | undefined;
}

/** A finished item. Its worker takes no other until the reader has had this one and asks for more: that is the back-pressure. */
interface Slot {
  readonly value: unknown;
  isFree: boolean;
  worker: Fiber | undefined;
}

interface Request {
  readonly resolve: (result: IteratorResult<unknown>) => void;
  readonly reject: (error: unknown) => void;
}

/** One pass over a stream. Unlike an async generator's, its `return()` takes effect while a `next()` is pending. */
class Reading implements AsyncIterator<unknown> {
  readonly #begin: () => void;
  readonly #signal: AbortSignal | undefined;
  readonly #slots = new Map<number, Slot>();
  readonly #requests: Request[] = [];
  #root: Fiber | undefined;
  #started = false;
  #ended = false;
  #closed = false;
  #failure: Failure | undefined;
  /** The place of the next result to hand out, and the slot that the reader had last. */
  #position = 0;
  #lent: Slot | undefined;

  constructor(run: (owner: Fiber, collect: Collect) => undefined, ordered: boolean, settings: Settings) {
    this.#signal = settings.signal;
    let finished = 0;
    const collect: Collect = (value, index) => this.#offer(ordered ? index : finished++, value);
    const node = act((owner) => run((this.#root = owner), collect));
    this.#begin = () =>
      prepare(node, settings, (failure) => {
        this.#ended = true;
        this.#failure = failure;
        this.#serve();
      }).start();
  }

  next(): Promise<IteratorResult<unknown>> {
    return new Promise((resolve, reject) => {
      this.#requests.push({ resolve, reject });
      if (!this.#started) {
        this.#started = true;
        this.#begin();
      }
      this.#serve();
    });
  }

  /** Cancels what is running, and resolves when its cleanup has finished. */
  return(): Promise<IteratorResult<unknown>> {
    this.#closed = true;
    if (!this.#started) this.#started = this.#ended = true;
    this.#root?.cancel(UNWANTED);
    return this.next();
  }

  #offer(position: number, value: unknown): Node {
    const slot: Slot = { value, isFree: false, worker: undefined };
    this.#slots.set(position, slot);
    this.#serve();
    return act((worker) => (slot.isFree ? UNIT : (slot.worker = worker).wait(() => (slot.worker = undefined))));
  }

  /** Answers the requests that can be answered. Results that are next in turn go before a failure, but not before a cancellation. */
  #serve(): void {
    for (let request = this.#requests[0]; request; request = this.#requests[0]) {
      if (this.#lent) {
        this.#lent.isFree = true;
        this.#lent.worker?.resume(UNIT);
      }
      // A run that has failed no longer watches its signal.
      const isStopped = this.#closed || (this.#root?.cancellation ?? this.#signal?.aborted);
      const slot = (this.#lent = isStopped ? undefined : this.#slots.get(this.#position));
      if (slot) {
        this.#slots.delete(this.#position++);
        request.resolve({ done: false, value: slot.value });
      } else if (!this.#ended) return;
      else {
        if (this.#failure && !this.#closed) request.reject(this.#failure.raw);
        else request.resolve({ done: true, value: undefined });
        this.#closed = true;
      }
      this.#requests.shift();
    }
  }
}

/**
 * Like `Try.forEach`, but gives the results as an async iterable, in constant memory: at most `concurrency` items are
 * running or waiting to be read. A failure is thrown by the loop. `break` cancels what is running, and waits for its cleanup.
 *
 * @example
 * for await (const user of stream(ids, fetchUser, { concurrency: 8 })) console.log(user);
 */
export function stream<T, S extends Step<unknown, unknown>>(
  items: Source<T>,
  callback: (item: T, index: number) => S | PromiseLike<S>,
  options?: StreamOptions,
): AsyncIterable<ValueOf<S>> {
  const open = openerOf("stream", items);
  checkFunction("stream", "callback", callback);
  const concurrency = concurrencyOf("stream", options, 1);
  const { ordered = true } = checkOptions("stream", options);
  const settings = settingsOf("stream", options);
  const run = (owner: Fiber, collect: Collect): undefined => {
    new Pool(owner, open(), concurrency, callback, collect);
  };
  return { [Symbol.asyncIterator]: () => new Reading(run, ordered, settings) };
}
