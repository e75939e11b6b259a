import { declared, fail, ours, outcome, type ExitHandler, type Fiber, type Node } from "../../runtime/index.js";
import { libraryError } from "../errors/library.js";
import type { Policy } from "./policy.js";
import { Queue } from "./queue.js";

/** A limiter had no room, so the call was not made. */
export class OverloadedError extends /* @__PURE__ */ libraryError("OverloadedError") {}

/** A policy that bounds how many calls are under way. */
export interface Limiter extends Policy<OverloadedError> {
  /** The calls that count against the `limit` now, those that wait, and how many it has rejected in all. */
  readonly stats: {
    readonly active: number;
    readonly queued: number;
    readonly limit: number;
    readonly rejected: number;
  };
}

/** How many calls may wait for a limiter, unless it is told otherwise. */
export const DEFAULT_QUEUE = 1_000_000;

/** Turns calls away for one limiter, and counts them. */
export class Shedder {
  rejected = 0;

  constructor(private readonly policy: string) {}

  /** The failure for `fiber` to go on with. */
  shed(fiber: Fiber, reason: string): Node {
    this.rejected++;
    fiber.emit("shed", { policy: this.policy });
    return fail(declared(ours(new OverloadedError(`${this.policy}: ${reason}`))));
  }
}

export const queueIsFull = (queue: number): string => `the queue of ${queue} is full`;

interface GateWaiter {
  readonly fiber: Fiber;
  readonly node: Node;
  /** When it began to wait. */
  readonly since: number;
}

interface GateHooks {
  /** Called as a fiber gets a permit. It must give the fiber a frame that sees to `release`. */
  readonly hold?: (fiber: Fiber) => void;
  /** Called when the last waiter has left the queue. */
  readonly onEmpty?: () => void;
}

/**
 * Lets a number of fibers through at a time, first in, first out.
 *
 * No permit is lost, because a fiber gets the frame that returns it in the same moment as the permit. A returned
 * permit goes straight to the first waiter, so a newcomer cannot overtake.
 */
export class Gate {
  active = 0;
  queued = 0;
  readonly #waiters = new Queue<GateWaiter>();
  readonly #hooks: GateHooks;

  constructor(
    /** A new value takes effect at the next `release`. */
    public limit: number,
    hooks: GateHooks = {},
  ) {
    this.#hooks = hooks;
  }

  /** How many fibers hold a permit or wait for one. */
  get load(): number {
    return this.active + this.queued;
  }

  /** Resuming its fiber takes it out of the queue. */
  get firstWaiter(): GateWaiter | undefined {
    return this.#waiters.first?.item;
  }

  /** Whether a newcomer would have to wait behind `queue` others. */
  isFull(queue: number): boolean {
    return this.active >= this.limit && this.queued >= queue;
  }

  /** For an action: runs `node` with a permit. A waiter that is cancelled leaves at once. */
  pass(fiber: Fiber, node: Node): Node | undefined {
    if (this.active < this.limit) {
      this.#grant(fiber);
      return node;
    }
    this.queued++;
    const queued = this.#waiters.add({ fiber, node, since: fiber.clock.now() });
    return fiber.wait(() => {
      this.#waiters.remove(queued);
      if (--this.queued === 0) this.#hooks.onEmpty?.();
    });
  }

  /** Takes a permit back. */
  release(): void {
    this.active--;
    for (let waiter = this.firstWaiter; waiter && this.active < this.limit; waiter = this.firstWaiter) {
      this.#grant(waiter.fiber);
      waiter.fiber.resume(waiter.node);
    }
  }

  #grant(fiber: Fiber): void {
    this.active++;
    const { hold } = this.#hooks;
    if (hold) hold(fiber);
    else fiber.guard(this.#giveBack);
  }

  readonly #giveBack: ExitHandler = (failure, value) => {
    this.release();
    return outcome(failure, value);
  };
}
