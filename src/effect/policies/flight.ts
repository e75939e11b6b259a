import {
  act,
  fail,
  outcome,
  thrown,
  UNIT,
  UNWANTED,
  type Failure,
  type Fiber,
  type Node,
  type OnEnd,
  type RootFiber,
} from "../../runtime/index.js";
import { cleanUp } from "../operators/cleanup.js";
import { countWait, cycleError, Load, loadOf, type Subject } from "./load.js";
import { Queue, type QueueNode } from "./queue.js";

const MAX_DEPTH = 200;
let depth = 0;

/** Calls `work` now, or in a microtask if such calls are already nested deeply, as in a cached recursion. */
function withBoundedStack(work: () => void): void {
  if (depth >= MAX_DEPTH) {
    void Promise.resolve().then(work);
    return;
  }
  depth++;
  try {
    work();
  } finally {
    depth--;
  }
}

/** What a flight is for. */
export interface Purpose extends Subject {
  /** Prepares its run. */
  prepare(onEnd: OnEnd): RootFiber;
  /** Called once, when nobody may join any more: with the outcome, or with a cancellation when all have left. */
  close(failure: Failure | undefined, value: unknown): void;
}

/** A caller's own part of a flight's result. The run sets its `answer` before it succeeds. */
interface Share {
  readonly answer: Node | undefined;
}

interface Waiter<S> {
  readonly fiber: Fiber;
  /** The load that the fiber is a part of. */
  readonly outer: Load | undefined;
  readonly share: S | undefined;
}

/** A single flight: one run that several fibers wait for. It is cancelled when all have left, and the last to leave waits for its cleanup. */
export class Flight<S extends Share = Share> {
  readonly #purpose: Purpose;
  readonly #root: RootFiber;
  readonly #load: Load;
  readonly #waiters = new Queue<Waiter<S>>();
  #isHeld = false;
  #isAbandoned = false;
  #hasEnded = false;
  /** The last to leave, while it waits for the cleanup. */
  #lastToLeave: Fiber | undefined;

  constructor(purpose: Purpose) {
    this.#purpose = purpose;
    this.#root = purpose.prepare((failure, value) => this.#end(failure, value));
    this.#load = new Load(this.#root, purpose);
  }

  get hasWaiters(): boolean {
    return this.#waiters.first !== undefined;
  }

  /** Starts the run, in the caller's async context. */
  start(): void {
    withBoundedStack(() => this.#root.start());
  }

  /** For an action: suspends a fiber for the outcome, or fails it if the run is in its turn waiting for that fiber. */
  join(fiber: Fiber, share?: S): Node | undefined {
    const outer = loadOf(fiber);
    if (outer) {
      const cycle = cycleError(outer, this.#load);
      if (cycle) return fail(thrown(cycle));
      countWait(outer, this.#load, 1);
      this.#load.joinedBy(fiber);
    }
    const queued = this.#waiters.add({ fiber, outer, share });
    return fiber.wait(() => this.#leave(queued));
  }

  /** Visits the shares of those who still wait. */
  forEachShare(visit: (share: S) => void): void {
    for (let queued = this.#waiters.first; queued; queued = queued.next) {
      if (queued.item.share) visit(queued.item.share);
    }
  }

  /** Keeps the run going with nobody waiting for it, until `letGo`. */
  hold(): void {
    this.#isHeld = true;
  }

  letGo(cancellation: Failure): void {
    if (!this.#isHeld) return;
    this.#isHeld = false;
    if (!this.#hasEnded && !this.hasWaiters) this.#abandon(cancellation);
  }

  #leave(queued: QueueNode<Waiter<S>>): void {
    const { fiber, outer } = queued.item;
    this.#waiters.remove(queued);
    if (this.#hasEnded || this.#isHeld || this.hasWaiters) {
      if (outer) countWait(outer, this.#load, -1);
      if (!this.#hasEnded) this.#load.leftBy(fiber);
      return;
    }
    fiber.guard((failure) => cleanUp(fiber, this.#unwinding(outer), failure));
    this.#abandon(fiber.cancellation ?? UNWANTED);
  }

  #abandon(cancellation: Failure): void {
    this.#isAbandoned = true;
    this.#purpose.close(UNWANTED, undefined);
    withBoundedStack(() => this.#root.cancel(cancellation));
  }

  /** Waits until the abandoned run has unwound. Its cleanup can close a cycle too, so `outer` counts as waiting until then. */
  #unwinding(outer: Load | undefined): Node {
    const stopWaiting = (): void => outer && countWait(outer, this.#load, -1);
    return act((fiber) => {
      if (this.#hasEnded) {
        stopWaiting();
        return UNIT;
      }
      this.#lastToLeave = fiber;
      return fiber.wait(stopWaiting);
    });
  }

  #end(failure: Failure | undefined, value: unknown): void {
    this.#hasEnded = true;
    this.#load.end();
    if (this.#isAbandoned) return this.#lastToLeave?.resume(UNIT);
    this.#purpose.close(failure, value);
    const result = outcome(failure, value);
    // Resuming a waiter takes it out of the queue, and leaves its `next` as it was.
    for (let queued = this.#waiters.first; queued; queued = queued.next) {
      const { fiber, share } = queued.item;
      fiber.resume(failure ? result : (share?.answer ?? result));
    }
  }
}
