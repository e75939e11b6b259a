import { replacing, thrown, UNWANTED, type Failure } from "./failure.js";
import { fail, UNIT, type Node } from "./node.js";
import type { Run } from "./run.js";
import type { Signals } from "./signals.js";

/** Told of a fiber's outcome, after all its cleanup. It must not throw, and must not call a user's function. */
export type OnEnd = (failure: Failure | undefined, value: unknown) => void;

/** What the steps of a fiber and of its children can ask for. An operator replaces it for the length of its source. */
export interface Env {
  readonly state?: { value: unknown };
  readonly provided?: { readonly value: unknown };
  readonly logs?: unknown[];
  readonly trace?: unknown;
}

const adopt = async (thenable: PromiseLike<unknown>): Promise<unknown> => thenable;

/**
 * One line of execution: a stack of frames, and a place in the run's tree.
 *
 * Two rules give the guarantees. A fiber goes on only when it has no children left, so no step outlives its run. And
 * cancellation is final: a cancelled fiber only unwinds, running its cleanup in fresh, shielded children.
 */
export class Fiber {
  stack: Node[] = [];
  /** What to go on with: a node, or else `value`, handed to the top frame. */
  next: Node | undefined;
  value: unknown = undefined;
  cancellation: Failure | undefined = undefined;
  signals: Signals | undefined = undefined;
  /** Whether it is suspended, as opposed to running, queued or ended. */
  waiting = false;
  /** Undoes the current wait (clears a timer, leaves a queue), however it ends. After it nothing may call `resume`. */
  release: (() => void) | undefined = undefined;
  /** The next in the run's queue. */
  behind: Fiber | undefined = undefined;
  /** The youngest living child, and this fiber's neighbours among its parent's children. */
  child: Fiber | undefined = undefined;
  older: Fiber | undefined = undefined;
  younger: Fiber | undefined = undefined;
  /** Whether its parent's cancellation passes it by. */
  shielded = false;
  /** Set on the fibers above a request that failed or was cut off, and is not safe to repeat. */
  declare unrepeatable?: true;
  private onValue: ((value: unknown) => void) | undefined = undefined;
  private onError: ((error: unknown) => void) | undefined = undefined;

  constructor(
    node: Node,
    readonly run: Run<Fiber>,
    public env: Env | undefined,
    /** Cleared when the fiber ends. */
    public onEnd: OnEnd | undefined,
    readonly parent?: Fiber,
  ) {
    this.next = node;
  }

  /** Starts a child as soon as the fiber that is running has suspended. */
  fork(node: Node, onEnd: OnEnd): Fiber {
    const child = new Fiber(node, this.run, this.env, onEnd, this);
    if ((child.older = this.child)) child.older.younger = child;
    this.run.enqueue((this.child = child), true);
    return child;
  }

  /** Suspends for a child that cancellation does not reach. Its `onEnd` must resume this fiber. */
  shield(node: Node, onEnd: OnEnd): undefined {
    this.fork(node, onEnd).shielded = true;
  }

  /** Suspends until something outside the run calls `resume`. */
  wait(release?: () => void): undefined {
    // Such waits can be long and many, so a short stack gives back its spare room.
    if (this.stack.length < 8) this.stack = this.stack.slice();
    this.release = release;
    this.run.listening = true;
  }

  /** Suspends for a promise, whose value goes to the top frame. Cancellation abandons it. */
  await(promise: PromiseLike<unknown>): undefined {
    // Any `then` but the native one goes through a new promise, which calls back once and never at once.
    const native = promise.then === Promise.prototype.then ? promise : adopt(promise);
    if (this.onValue === undefined) this.makeCallbacks();
    void native.then(this.onValue, this.onError);
  }

  /** One pair of callbacks serves every wait: the only wait that ends early is a cancelled fiber's last. */
  private makeCallbacks(): void {
    this.onValue = (value) => this.settle(undefined, value);
    this.onError = (error) => this.settle(fail(thrown(error)));
  }

  private settle(next: Node | undefined, value?: unknown): void {
    if (this.cancellation !== undefined) return;
    this.next = next;
    this.value = value;
    this.waiting = false;
    this.run.drain(this);
  }

  /** Ends the current wait: cancels the children that are left, and goes on with `node` after them. The first call wins. */
  resume(node = UNIT): void {
    if (this.next) return;
    this.next = node;
    this.cancelChildren(UNWANTED);
    this.leave(false);
  }

  /** Called by the interpreter when a step has left the fiber waiting. That step may itself have ended the wait. */
  suspend(): void {
    this.waiting = true;
    if (this.cancellation !== undefined && !this.child?.shielded) this.cancelChildren(this.cancellation);
    else if (this.next === undefined) return;
    this.leave(true);
  }

  private cancelChildren(cancellation: Failure): void {
    for (let child = this.child; child; child = child.older) child.cancel(cancellation);
  }

  /** Releases the wait, and queues the fiber if its children are gone. */
  private leave(first: boolean): void {
    const { release } = this;
    this.release = undefined;
    release?.();
    if (this.waiting && !this.child) {
      this.waiting = false;
      this.next ??= fail(this.cancellation as Failure);
      this.run.enqueue(this, first);
    }
  }

  /** Marks this fiber and its descendants at once, so that none starts another step. They unwind from the queue. */
  cancel(cancellation: Failure): void {
    if (!this.onEnd) return;
    const tree: Fiber[] = [this];
    // Shielded work may be using what earlier steps opened, so the signals above it stay live until it is done.
    const spared = new Set<Fiber | undefined>();
    for (const fiber of tree) {
      const isBusy = fiber.cancellation ?? fiber.child?.shielded;
      fiber.cancellation ??= cancellation;
      if (isBusy) spared.add(fiber);
      else {
        for (let child = fiber.child; child; child = child.older) tree.push(child);
        fiber.leave(false);
      }
    }
    for (const fiber of tree.reverse()) {
      if (spared.has(fiber)) spared.add(fiber.parent);
      else fiber.abort();
    }
  }

  /** Aborts the signals of a cancelled fiber, and gives the failure to unwind with. */
  abort(): Failure {
    const { signals } = this;
    const cancellation = this.cancellation as Failure;
    this.signals = undefined;
    signals?.abort(cancellation.raw);
    return cancellation;
  }

  /** Leaves the signals of finished work to the parent, whose cancellation still concerns them. */
  bequeath(): void {
    const { signals, parent } = this;
    if (signals === undefined) return;
    if (parent && !this.shielded) parent.signals = signals.join(parent.signals);
    this.signals = undefined;
  }

  /** Called by the interpreter when the stack is empty. */
  end(failure: Failure | undefined, value: unknown): void {
    const { parent, older, younger, onEnd } = this;
    this.onEnd = this.older = this.younger = undefined;
    if (!parent) {
      this.run.close();
      return onEnd?.(this.cancellation ? replacing(failure, this.abort()) : failure, value);
    }
    if (older) older.younger = younger;
    if (younger) younger.older = older;
    else parent.child = older;
    // The parent is held back while it hears of the outcome, so that it can be queued ahead of other work.
    parent.waiting = false;
    if (this.cancellation && (failure?.cancelled === true || parent.next)) this.abort();
    this.bequeath();
    onEnd?.(failure, value);
    parent.waiting = true;
    if (parent.next ?? parent.cancellation) parent.leave(true);
  }
}
