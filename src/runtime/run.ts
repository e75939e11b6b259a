import { systemClock, type RunClock } from "./clock.js";
import type { Failure } from "./failure.js";
import type { Fiber, Observer, Reporter, Settings } from "./kernel.js";
import { FIRST_ALLOWANCE, type Budget } from "./scheduler.js";
import { tools } from "./tools.js";

/** A fiber, as its run's queue sees it. */
export interface Task extends Fiber {
  nextInQueue: Task | undefined;
}

/** Forks and joins go to the front of the queue, which gives the order that nested calls would. All else goes to the back. */
export const enum QueueEnd {
  Front,
  Back,
}

/**
 * What the fibers of one run share: its options, its budget and the queue of those that are ready.
 *
 * Fibers run only inside `drain`, one at a time and never one inside another. So nesting costs no stack, and waking or
 * cancelling a fiber never runs a user's step on the spot. `drain` is entered only from the run's start or from a
 * promise that the run itself subscribed to, so every step sees the run's own async context.
 */
export class Run implements Budget {
  steps = FIRST_ALLOWANCE;
  pace: Budget["pace"] = undefined;
  readonly clock: RunClock;
  readonly onSuppressed: Reporter | undefined;
  observer: Observer | undefined;
  /** Whether something other than the run's own promises may wake it: a timer, a signal or another run. */
  isWakeable = false;
  /** Stops watching the run's signal. */
  unwatch: (() => void) | undefined = undefined;
  private first: Task | undefined = undefined;
  private last: Task | undefined = undefined;
  /** Resolves the promise through which the outside wakes the run. */
  private wakeUp: ((run: Run) => void) | undefined = undefined;

  constructor(
    settings: Settings | undefined,
    /** Runs a task until it suspends or ends. */
    readonly interpret: (task: never) => void,
  ) {
    this.clock = settings?.clock ?? systemClock;
    this.onSuppressed = settings?.onSuppressed;
    const ofClock = settings?.clock?.observer;
    this.observer = tools.observe?.(ofClock) ?? ofClock;
  }

  enqueue(task: Task, end: QueueEnd): void {
    if (this.observer?.wake === undefined) this.insert(task, end);
    else this.observer.wake(task, this.insert.bind(this, task, end));
  }

  private insert(task: Task, end: QueueEnd): void {
    if (this.first === undefined) {
      this.first = task;
      this.last = task;
      // Only the first task wakes the run. To resolve a promise a second time takes a slow path in V8.
      this.wakeUp?.(this);
    } else if (end === QueueEnd.Front) {
      task.nextInQueue = this.first;
      this.first = task;
    } else {
      (this.last as Task).nextInQueue = task;
      this.last = task;
    }
  }

  /** Runs `task`, and then every task that is or becomes ready. */
  drain(task?: Task): void {
    // No wake is needed meanwhile, as this loop will find whatever is queued.
    const { wakeUp } = this;
    this.wakeUp = undefined;
    if (task !== undefined) this.runTask(task);
    for (let ready = this.first; ready !== undefined; ready = this.first) {
      this.first = ready.nextInQueue;
      ready.nextInQueue = undefined;
      this.runTask(ready);
    }
    this.last = undefined;
    this.wakeUp = wakeUp;
    if (wakeUp === undefined && this.isWakeable) this.awaitWake();
  }

  private runTask(task: Task): void {
    if (this.pace !== undefined && (task.deadline ?? Infinity) < this.pace.deadline) this.steps = 0;
    // The queue holds only the fibers that `interpret` was written for.
    if (this.observer?.enter === undefined) this.interpret(task as never);
    else this.observer.enter(task, this.interpret.bind(undefined, task as never));
  }

  /** Subscribes, from inside the run, to the promise through which the outside wakes it. */
  private awaitWake(): void {
    void new Promise<Run>((resolve) => (this.wakeUp = resolve)).then(Run.onWake);
  }

  private static onWake(this: void, run: Run): void {
    run.wakeUp = undefined;
    run.drain();
  }

  /** Called when the root fiber has ended. */
  close(): void {
    this.isWakeable = false;
    this.unwatch?.();
  }

  /** Hands an error to `onSuppressed`. If that fails too, the console gets both. */
  report(failure: Failure): void {
    const { error } = failure;
    tools.onReport?.(failure);
    new Promise((resolve) => {
      resolve((this.onSuppressed ?? console.error)(error));
    }).catch((own: unknown) => {
      console.error(own, error);
    });
  }
}
