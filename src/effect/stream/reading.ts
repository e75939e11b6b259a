import { onExit, outcome, prepare, UNIT, UNWANTED } from "../../runtime/index.js";
import type { Failure, Fiber, Node, RootFiber, Settings } from "../../runtime/index.js";
import { isWorthTracing, withAwaiters } from "../errors/awaiters.js";
import { valueOrRejection } from "../operators/run.js";
import { Queue } from "../policies/queue.js";
import { feed, MORE, sinkOf, unwind, type Flow } from "./sink.js";

type Result = IteratorResult<unknown, undefined>;

/** What to resolve a promise with, for it to reject as a runner's would. */
function rejectionOf(failure: Failure): PromiseLike<never> {
  const rejection = isWorthTracing(failure) ? withAwaiters(failure, valueOrRejection) : valueOrRejection(failure);
  return rejection as PromiseLike<never>;
}

/** One pass over a stream, as a run of its own. Unlike an async generator's, its `return()` takes effect while a `next()` is pending. */
export class Reading implements AsyncIterator<unknown, undefined> {
  /** Tells whoever closes it that `return()` is worth waiting for, even while a `next()` is pending. */
  readonly "~prompt" = true;
  readonly #source: Flow;
  readonly #settings: Settings | undefined;
  /** The calls of `next` that wait for an answer. The run goes on only while there is one. */
  readonly #requests = new Queue<(result: Result | PromiseLike<never>) => void>();
  #root: RootFiber | undefined;
  /** The fiber that gave the last item, while it waits for a request. */
  #writer: Fiber | undefined;
  #hasEnded = false;
  #isClosed = false;
  #failure: Failure | undefined;

  constructor(source: Flow, settings?: Settings) {
    this.#source = source;
    this.#settings = settings;
  }

  next(): Promise<Result> {
    return new Promise((resolve) => {
      this.#requests.add(resolve);
      if (this.#hasEnded) this.#answerAll();
      else if (this.#root) this.#writer?.resume(UNIT);
      else this.#start();
    });
  }

  /** Cancels what is running, and resolves when its cleanup has finished. */
  return(): Promise<Result> {
    this.#isClosed = true;
    if (this.#root) this.#root.cancel(UNWANTED);
    else this.#hasEnded = true;
    return this.next();
  }

  #start(): void {
    const sink = sinkOf((item, fiber) => this.#push(item, fiber));
    // A failure that came before a cancellation stands, though the run as a whole counts as cancelled.
    const noted = onExit(feed(this.#source, sink), (failure) => {
      if (!failure?.cancelled) this.#failure = failure;
      return outcome(failure);
    });
    this.#root = prepare(noted, this.#settings, (failure) => {
      this.#hasEnded = true;
      this.#failure ??= failure;
      this.#answerAll();
    });
    this.#root.start();
  }

  #push(value: unknown, fiber: Fiber): Node | undefined {
    if (fiber.cancellation !== undefined) return unwind(fiber);
    this.#answer({ done: false, value });
    if (this.#requests.first) return MORE;
    this.#writer = fiber;
    return fiber.wait(this.#releaseWriter);
  }

  readonly #releaseWriter = (): undefined => (this.#writer = undefined);

  #answer(result: Result | PromiseLike<never>): void {
    const request = this.#requests.first;
    if (!request) return;
    this.#requests.remove(request);
    request.item(result);
  }

  /** A failure is thrown once, and not at all to a reader that has left. */
  #answerAll(): void {
    while (this.#requests.first) {
      this.#answer(this.#failure && !this.#isClosed ? rejectionOf(this.#failure) : { done: true, value: undefined });
      this.#isClosed = true;
    }
  }
}

/** A reading as a web stream, once its first item or its end has come. It reads only what its own reader asks for. */
export async function toWebStream(reading: Reading): Promise<ReadableStream<unknown>> {
  let first: Result | undefined = await reading.next();
  let isCancelled = false;
  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = first ?? (await reading.next());
        first = undefined;
        if (isCancelled) return;
        if (done) controller.close();
        else controller.enqueue(value);
      },
      async cancel() {
        isCancelled = true;
        await reading.return();
      },
    },
    { highWaterMark: 0 },
  );
}
