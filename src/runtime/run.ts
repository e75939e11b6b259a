import type { RunClock } from "./clock.js";
import type { Failure } from "./failure.js";
import type { Node } from "./node.js";
import { FIRST_ALLOWANCE, type Budget } from "./scheduler.js";

/** Where the errors go that must not replace a run's outcome. */
export type Reporter = (error: unknown) => unknown;

interface Queued<Task> {
  behind: Task | undefined;
}

/**
 * What the fibers of one run share: its options, its budget and the queue of those that are ready.
 *
 * Fibers run only inside `drain`, one at a time and never one inside another. So nesting costs no stack, and waking or
 * cancelling a fiber never runs a user's step on the spot. `drain` is entered only from the run's start or from a
 * promise that the run itself subscribed to, so every step sees the run's own async context.
 */
export class Run<Task extends Queued<Task>> implements Budget {
  steps = FIRST_ALLOWANCE;
  pace: Budget["pace"] = undefined;
  /** Whether something other than the run's own promises may wake it: a timer, a signal or another run. */
  listening = false;
  /** Told of each `Try.of` before it is called. A throw stands for the call's own. */
  declare onCall?: (node: Node, task: Task) => void;
  /** The requests under way that are not safe to repeat. */
  declare unsafe?: Set<unknown>;
  /** Stops watching the run's signal. */
  unwatch: (() => void) | undefined = undefined;
  private first: Task | undefined = undefined;
  private last: Task | undefined = undefined;
  private ring: ((run: this) => void) | undefined = undefined;

  constructor(
    readonly clock: RunClock,
    readonly onSuppressed: Reporter | undefined,
    /** Runs a task until it suspends or ends. Tracing and the fault explorer wrap it. */
    public enter: (task: Task) => void,
  ) {}

  /** Queues a task. Forks and joins go `first`, which gives the order that nested calls would. */
  enqueue(task: Task, first?: boolean): void {
    if (!this.first) this.first = this.last = task;
    else if (first) {
      task.behind = this.first;
      this.first = task;
    } else this.last = (this.last as Task).behind = task;
    this.ring?.(this);
  }

  /** Runs `task`, and then every task that is or becomes ready. */
  drain(task?: Task): void {
    // The bell is set aside meanwhile, as this loop will find whatever is queued.
    const ring = this.ring;
    this.ring = undefined;
    if (task !== undefined) this.enter(task);
    while ((task = this.first) !== undefined) {
      this.first = task.behind;
      task.behind = undefined;
      this.enter(task);
    }
    this.last = undefined;
    this.ring = ring;
    if (ring === undefined && this.listening) this.hangBell();
  }

  /** Subscribes, from inside the run, to the promise through which the outside wakes it. */
  private hangBell(): void {
    void new Promise<this>((ring) => (this.ring = ring)).then(Run.answer);
  }

  private static answer<Task extends Queued<Task>>(this: void, run: Run<Task>): void {
    run.ring = undefined;
    run.drain();
  }

  /** Stops listening, when the root fiber has ended. */
  close(): void {
    this.listening = false;
    this.unwatch?.();
  }

  /** Hands an error to `onSuppressed`. If that fails too, the console gets both. */
  report({ error }: Failure): void {
    new Promise((resolve) => {
      resolve((this.onSuppressed ?? console.error)(error));
    }).catch((own: unknown) => {
      console.error(own, error);
    });
  }
}
