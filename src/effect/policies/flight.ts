import {
  act,
  outcome,
  UNIT,
  UNWANTED,
  type Fiber,
  type Node,
  type OnEnd,
  type RootFiber,
} from "../../runtime/index.js";
import { cleanUp } from "../operators/cleanup.js";
import { SharedWork } from "../unrepeatable.js";

const MAX_DEPTH = 200;
let depth = 0;

/** Calls `work` now, or in a microtask if such calls are already nested deeply, as in a cached recursion. */
function shallowly(work: () => void): void {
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

/** One run that several fibers wait for. It is cancelled when all have left, and the last to leave waits for its cleanup. */
export class Flight {
  readonly #root: RootFiber;
  readonly #work: SharedWork;
  readonly #onClose: OnEnd;
  readonly #waiters = new Set<Fiber>();
  #abandoned = false;
  #ended = false;

  /** `onClose` is called once, when nobody may join any more: with the outcome, or with a cancellation when all have left. */
  constructor(node: Node, starter: Fiber, onClose: OnEnd) {
    this.#onClose = onClose;
    this.#root = starter.detach(node, (failure, value) => {
      this.#ended = true;
      this.#work.end();
      if (!this.#abandoned) onClose(failure, value);
      for (const waiter of this.#waiters) waiter.resume(this.#abandoned ? UNIT : outcome(failure, value));
    });
    this.#work = new SharedWork(this.#root);
  }

  /** Starts the run, in the caller's async context. */
  start(): void {
    shallowly(() => this.#root.start());
  }

  /** For an action: suspends a fiber for the outcome. */
  join(fiber: Fiber): undefined {
    let isLast = false;
    fiber.guard((failure, value) => (isLast ? cleanUp(fiber, this.#end(), failure) : outcome(failure, value)));
    this.#waiters.add(fiber);
    this.#work.joinedBy(fiber);
    fiber.wait(() => {
      this.#waiters.delete(fiber);
      if (this.#ended) return;
      if (this.#waiters.size > 0) return this.#work.leftBy(fiber);
      isLast = true;
      this.#abandoned = true;
      this.#onClose(UNWANTED, undefined);
      shallowly(() => this.#root.cancel(fiber.cancellation ?? UNWANTED));
    });
  }

  /** Waits until the abandoned run has unwound. */
  #end(): Node {
    return act((fiber) => {
      if (this.#ended) return UNIT;
      this.#waiters.add(fiber);
      return fiber.wait();
    });
  }
}
