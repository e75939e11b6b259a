import { UNWANTED } from "../../runtime/failure.js";
import type { Fiber, OnEnd } from "../../runtime/fiber.js";
import { outcome, UNIT, type Node } from "../../runtime/node.js";
import { act, guard } from "../../runtime/primitives.js";
import { prepare } from "../../runtime/start.js";
import { forbidRetry } from "../advice.js";
import { cleanUp } from "../operators/cleanup.js";

let depth = 0;

/** Calls `work` now, or in a microtask if such calls are already nested deeply, as in a cached recursion. */
function shallowly(work: () => void): void {
  if (depth >= 200) return void Promise.resolve().then(work);
  depth++;
  try {
    work();
  } finally {
    depth--;
  }
}

/** The flight that each run belongs to. */
const flights = /* @__PURE__ */ new WeakMap<object, Flight>();

/** One run that several fibers wait for. It is cancelled when all have left, and the last to leave waits for its cleanup. */
export class Flight {
  readonly #root: Fiber;
  readonly #onClose: OnEnd;
  readonly #waiters = new Set<Fiber>();
  /** The flights that its own run has joined. */
  readonly #inner = new Set<Flight>();
  #abandoned = false;
  #ended = false;

  /** `onClose` is called once, when nobody may join any more: with the outcome, or with a cancellation when all have left. */
  constructor(node: Node, starter: Fiber, onClose: OnEnd) {
    this.#onClose = onClose;
    this.#root = prepare(node, starter.run, (failure, value) => {
      this.#ended = true;
      this.#inner.clear();
      if (!this.#abandoned) onClose(failure, value);
      for (const waiter of this.#waiters) waiter.resume(this.#abandoned ? UNIT : outcome(failure, value));
    });
    flights.set(this.#root.run, this);
    // It goes on with its starter's budget, or a recursion of short loads would never hand the event loop back.
    this.#root.run.steps = starter.run.steps;
    this.#root.run.pace = starter.run.pace;
  }

  /** Starts the run, in the caller's async context. */
  start(): void {
    const root = this.#root;
    root.run.listening = true;
    shallowly(() => root.run.drain(root));
  }

  /** For an action: suspends a fiber for the outcome. */
  join(fiber: Fiber): undefined {
    let isLast = false;
    guard(fiber, (failure, value) => (isLast ? cleanUp(fiber, this.#end(), failure) : outcome(failure, value)));
    this.#waiters.add(fiber);
    const outer = flights.get(fiber.run);
    if (outer) outer.#inner.add(this);
    fiber.wait(() => {
      this.#waiters.delete(fiber);
      if (this.#ended) return;
      if (this.#waiters.size > 0) {
        // The load may be gone by the time that this caller tries again.
        if (fiber.cancellation && this.#isUnsafe()) forbidRetry(fiber, fiber.cancellation);
        return;
      }
      isLast = this.#abandoned = true;
      this.#onClose(UNWANTED, undefined);
      shallowly(() => this.#root.cancel(fiber.cancellation ?? UNWANTED));
    });
  }

  /** Whether it, or a flight that it waits for, has a request under way that is not safe to repeat. */
  #isUnsafe(): boolean {
    const reached = new Set<Flight>([this]);
    for (const flight of reached) {
      if (flight.#root.run.unsafe?.size) return true;
      for (const inner of flight.#inner) reached.add(inner);
    }
    return false;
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
