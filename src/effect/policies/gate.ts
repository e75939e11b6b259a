import { declared, fail, outcome, type ExitHandler, type Fiber, type Node } from "../../runtime/index.js";
import { libraryError } from "../errors/library.js";
import { Queue } from "./queue.js";

/** A limiter's queue was full, so the call was not made. */
export class OverloadedError extends /* @__PURE__ */ libraryError("OverloadedError") {}

/** How many calls may wait for a limiter, unless it is told otherwise. */
export const DEFAULT_QUEUE = 1_000_000;

export const overloaded = (where: string, queue: number): Node =>
  fail(declared(new OverloadedError(`${where}: the queue of ${queue} is full`)));

/**
 * Lets a number of fibers through at a time, first in, first out.
 *
 * No permit is lost, because a fiber gets the frame that returns it in the same moment as the permit. A returned
 * permit goes straight to the first waiter, so a newcomer cannot overtake.
 */
export class Gate {
  #holding = 0;
  #waiting = 0;
  readonly #permits: number;
  readonly #waiters = new Queue<() => void>();

  constructor(permits: number) {
    this.#permits = permits;
  }

  /** How many fibers hold a permit or wait for one. */
  get load(): number {
    return this.#holding + this.#waiting;
  }

  /** For an action: runs `node` with a permit. A waiter that is cancelled leaves at once. */
  pass(fiber: Fiber, node: Node): Node | undefined {
    if (this.#holding < this.#permits) {
      this.#grant(fiber);
      return node;
    }
    this.#waiting++;
    const queued = this.#waiters.add(() => {
      this.#grant(fiber);
      fiber.resume(node);
    });
    return fiber.wait(() => {
      this.#waiting--;
      this.#waiters.remove(queued);
    });
  }

  #grant(fiber: Fiber): void {
    this.#holding++;
    fiber.guard(this.#giveBack);
  }

  readonly #giveBack: ExitHandler = (failure, value) => {
    this.#holding--;
    this.#waiters.first?.item();
    return outcome(failure, value);
  };
}
