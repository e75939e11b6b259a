import type { RunClock } from "./clock.js";
import type { Failure } from "./failure.js";
import type { Local } from "./locals.js";
import type { Node } from "./node.js";

// All that code outside the runtime can do with a fiber. states.md, beside this file, has the states that it goes through.

/** Gives the node to go on with, or `undefined` to suspend the fiber until something calls `fiber.resume`. */
export type Action = (fiber: Fiber, node: Node) => Node | undefined;

/** Like an action, given the outcome of a source. It must hand a cancellation on, and may start work only with `shield`. */
export type ExitHandler = (failure: Failure | undefined, value: unknown, fiber: Fiber) => Node | undefined;

/** Told of a fiber's outcome, after all its cleanup. It must not throw, and must not call a user's function. */
export type OnEnd = (failure: Failure | undefined, value: unknown) => void;

/**
 * One line of execution. Two rules give the guarantees. A fiber goes on only when it has no children left, so no step
 * outlives its run. And cancellation is final: a cancelled fiber only unwinds, running its cleanup in shielded children.
 */
export type Fiber = Readonly<Kernel>;

export const enum FiberState {
  /** Ready or running. */
  Active,
  Waiting,
  Ended,
}

interface Kernel {
  // Suspend. An action or exit handler that calls one of these returns the `undefined` that it gives.

  /** Waits for something outside the run to call `resume`. `release` undoes the wait however it ends, and after it nothing may call `resume`. */
  wait(release?: () => void): undefined;
  /** Waits for a promise, whose outcome goes to the top frame. A cancellation abandons it. */
  await(promise: PromiseLike<unknown>): undefined;
  /** Waits for a child that cancellation does not reach. Its `onEnd` must resume this fiber. */
  shield(node: Node, onEnd: OnEnd): undefined;

  // Start and stop

  /** Starts a child once the running fiber has suspended. The caller must suspend this one, and resume it later. If it means to cancel the child at some time, that is `deadline`. */
  fork(node: Node, onEnd: OnEnd, deadline?: number): Fiber;
  /** Prepares a run of its own, which may outlive this one. It has this run's clock, reporter and budget, and no locals unless asked. */
  detach(node: Node, onEnd: OnEnd, options?: { readonly keepLocals: boolean }): RootFiber;
  /** Ends the current wait: cancels the children that are left, and goes on with `node` after them. The first call wins. */
  resume(node?: Node): void;
  /** Marks this fiber and its descendants at once, so that none starts another step. They unwind later, from the queue. */
  cancel(cancellation: Failure): void;
  /** For a deadline of this fiber that has passed: calls `cancel` now, unless an observer puts that off. */
  expire(cancel: () => void): void;

  // Frames

  /** Has `handler` take the outcome of whatever comes next, so that no cancellation comes between taking a thing and guarding it. */
  guard(handler: ExitHandler): void;
  /** Like `guard`, for a frame that a loop makes once and uses often. The frame's own source is not run. */
  push(frame: Node): void;
  /** Pays for one step that an action takes by itself. After `false` it must give the interpreter a node, so that the run can pause. */
  spendStep(): boolean;

  // Signals

  /** Makes a signal that aborts when this part of the run is cancelled, also after the step that asked for it has ended. */
  newSignal(): AbortSignal;
  /** Aborts the signals of this fiber, which must be cancelled, and gives the failure to unwind with. */
  abortSignals(): Failure;
  /** Leaves the signals of finished work to the parent, so that cancelling this fiber alone no longer aborts them. */
  handOverSignals(): void;

  // Locals

  /** The value that this fiber or the nearest ancestor set. */
  getLocal<T>(key: Local<T>): T | undefined;
  /** Sets a value for whatever comes next and the children that it forks. The earlier value is back when that ends. */
  setLocal<T>(key: Local<T>, value: T): void;

  // Tell

  /** Hands an error that must not replace the run's outcome to its `onSuppressed`. */
  report(failure: Failure): void;
  /** Calls a user's function that acts on the outside world, where observers can see or replace the call. `node` names it. */
  perform<T>(node: Node, work: () => T): T;
  /** Tells the observers of something that a policy did, such as a retry. */
  emit(event: string, attributes?: EventAttributes): void;

  // Look

  readonly clock: RunClock;
  /** Why it was cancelled, from the moment that it was. */
  readonly cancellation: Failure | undefined;
  /** The earliest time at which an ancestor means to cancel it. Shielded work has none from above. */
  readonly deadline: number | undefined;
  readonly state: FiberState;
  readonly parent: Fiber | undefined;
  readonly hasChildren: boolean;
  /** Whether its parent's cancellation passes it by. */
  readonly isShielded: boolean;
  /** The living children, youngest first. */
  children(): Iterable<Fiber>;
  /** The frames that wait for an outcome, innermost last. */
  readonly frames: readonly Node[];
}

/** The first fiber of a run that has been prepared. */
export interface RootFiber extends Fiber {
  /** Runs it until it has to wait, in the async context that all its steps will see. Its `onEnd` may be called meanwhile. */
  start(): void;
}

export type EventAttributes = Readonly<Record<string, string | number | boolean>>;

/**
 * The one seam through which tools watch or steer a run. A run may have several, which `observe` adds, and a later one wraps an earlier one.
 * A hook that is given `proceed` must call it, unless its comment says otherwise.
 */
export interface Observer {
  readonly name: string;
  /** Around each stretch for which a fiber runs, until it waits, pauses or ends. */
  enter?(fiber: Fiber, proceed: () => void): void;
  /** Around putting a fiber in the queue. It may call `proceed` later. */
  wake?(fiber: Fiber, proceed: () => void): void;
  /** Around the cancelling of a fiber whose deadline has passed. It may call `proceed` later, or not at all once the fiber has ended. */
  expire?(fiber: Fiber, proceed: () => void): void;
  /** Around `Try.of`'s callback and each `fiber.perform`. What it gives or throws stands for the call's own, made or not. */
  perform?(fiber: Fiber, proceed: () => unknown, node: Node): unknown;
  /** Told of each node that a fiber comes to, even a frame that the outcome passes by, from the fiber's next `enter` on. It may push a frame. */
  step?(fiber: Fiber, node: Node): void;
  /** Gives the promise that a fiber is to wait for in place of `promise`. */
  await?(fiber: Fiber, promise: PromiseLike<unknown>): PromiseLike<unknown>;
  /** Told of each `fiber.emit`. */
  event?(fiber: Fiber, event: string, attributes: EventAttributes | undefined): void;
}

/** Where the errors go that must not replace a run's outcome. */
export type Reporter = (error: unknown) => unknown;

/** A run's options. A clock may bring an observer, as the clocks of `tryline/testing` do. */
export interface Settings {
  readonly signal?: AbortSignal | undefined;
  readonly clock?: (RunClock & { readonly observer?: Observer }) | undefined;
  readonly onSuppressed?: Reporter | undefined;
}
