import { FiberState, beginsWork, type Fiber, type Node, type Observer } from "../../runtime/index.js";
import { junctions } from "../junctions.js";
import { isBackground } from "./alongside.js";

// A shield alone would let a commit finish, and then lose its outcome: a cancelled fiber runs no `map` and no rest of a
// generator, so the caller would hear of a timeout. So a deadline is put off while all that is under it is a commit, or a
// commit's outcome on its way up. To the chain that is a timer which fired late, so every rule of cancellation still holds.

/** The name of the node through which a commit is performed. */
export const COMMIT = "commit";

/** How many nodes an outcome may pass in one fiber. It bounds how far an endless loop of maps can overrun a deadline. */
const MAX_NODES = 256;

/** Puts off the deadlines of one run for its commits. */
export class DeadlineKeeper implements Observer {
  readonly name = "transaction";
  /** The shielded fibers that are in a commit. */
  private readonly committing = new Set<Fiber>();
  /** The fibers that have a commit's outcome and have begun no work since, each with the nodes that it may still pass. */
  private readonly carrying = new Map<Fiber, number>();
  /** The fibers whose deadline has been put off, each with the function that cancels it. */
  private readonly overdue = new Map<Fiber, () => void>();
  /** Clears the timer of the next `review`. */
  private clearTimer: (() => void) | undefined = undefined;

  expire(fiber: Fiber, cancel: () => void): void {
    if (this.isOnlyFinishing(fiber)) this.overdue.set(fiber, cancel);
    else cancel();
  }

  perform(fiber: Fiber, proceed: () => unknown, node: Node): unknown {
    if (node.name === COMMIT) this.committing.add(fiber);
    return proceed();
  }

  /** The interpreter looks for a cancellation after this, so a deadline that fires here keeps `node` from starting. */
  step(fiber: Fiber, node: Node): void {
    const nodesLeft = this.carrying.get(fiber) ?? 0;
    if (nodesLeft > 0 && !beginsWork(node)) this.carrying.set(fiber, nodesLeft - 1);
    else {
      this.carrying.delete(fiber);
      if (this.overdue.size > 0) this.fireAbove(fiber);
    }
  }

  enter(fiber: Fiber, proceed: () => void): void {
    proceed();
    const hasEnded = fiber.state === FiberState.Ended;
    if (hasEnded) {
      const hasOutcome = this.committing.has(fiber) || this.carrying.has(fiber);
      this.committing.delete(fiber);
      this.carrying.delete(fiber);
      this.overdue.delete(fiber);
      if (hasOutcome && fiber.parent) this.carrying.set(fiber.parent, MAX_NODES);
    }
    const next = hasEnded ? fiber.parent : fiber;
    if (this.overdue.size === 0) this.cancelReview();
    // An async callback that waits for nothing real has finished by the time that a timer fires.
    else if (next && waitsForOutside(next)) this.clearTimer ??= fiber.clock.timer(() => this.review(), 0);
  }

  private fire(fiber: Fiber): void {
    const cancel = this.overdue.get(fiber);
    this.overdue.delete(fiber);
    cancel?.();
  }

  /** For a fiber that goes on to other work: fires the deadlines which would stop that work. */
  private fireAbove(fiber: Fiber): void {
    for (let above: Fiber | undefined = fiber; above; above = above.parent) {
      if (this.committing.has(above) || above.cancellation) return;
      this.fire(above);
      if (above.isShielded || isBackground(above)) return;
    }
  }

  /** Fires each deadline that has no more reason to wait. */
  private review(): void {
    this.clearTimer = undefined;
    for (const fiber of this.overdue.keys()) if (!this.isOnlyFinishing(fiber)) this.fire(fiber);
  }

  private cancelReview(): void {
    this.clearTimer?.();
    this.clearTimer = undefined;
  }

  /**
   * Whether every branch under `top` is in a commit, or is handing a commit's outcome on, or cleaning up on the way, or
   * waits at a junction for such a branch. If so, those that wait count as having the outcome from now on.
   */
  private isOnlyFinishing(top: Fiber): boolean {
    const tree = [top];
    const waiters = new Set<Fiber>();
    for (const fiber of tree) {
      if (this.committing.has(fiber) || waiters.has(fiber)) continue;
      for (const waiter of junctions.get(fiber)?.waiters() ?? []) waiters.add(waiter);
      const isCarrying = this.carrying.has(fiber);
      const branches = [...fiber.children()].filter(
        (child) => !child.cancellation && !isBackground(child) && !(isCarrying && child.isShielded),
      );
      if (branches.length === 0 && (!isCarrying || waitsForOutside(fiber))) return false;
      for (const branch of branches) tree.push(branch);
    }
    for (const waiter of waiters) if (!this.carrying.has(waiter)) this.carrying.set(waiter, MAX_NODES);
    return true;
  }
}

/** Whether a fiber waits for a promise, a timer or a queue. */
const waitsForOutside = (fiber: Fiber): boolean => fiber.state === FiberState.Waiting && !fiber.hasChildren;
