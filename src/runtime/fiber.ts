import type { RunClock } from "./clock.js";
import { replacing, thrown, UNWANTED, type Failure } from "./failure.js";
import {
  FiberState,
  type EventAttributes,
  type ExitHandler,
  type Fiber,
  type OnEnd,
  type RootFiber,
} from "./kernel.js";
import type { Local, Locals } from "./locals.js";
import { fail, outcome, UNIT, type Node } from "./node.js";
import { onExit } from "./primitives.js";
import { QueueEnd, Run, type Task } from "./run.js";
import { Signals } from "./signals.js";

/** A stack of fewer frames gives back its spare room before a wait, as waits can be long and many. */
const SHORT_STACK = 8;

const adopt = async (thenable: PromiseLike<unknown>): Promise<unknown> => thenable;

/**
 * A stack of frames, and a place in the run's tree. kernel.ts has the rule of each call that the outside may make, and
 * states.md the states. The other members are for the runtime alone.
 */
export class RuntimeFiber implements RootFiber, Task {
  frames: Node[] = [];
  /** What to go on with: a node, or else `value`, handed to the top frame. */
  next: Node | undefined;
  value: unknown = undefined;
  cancellation: Failure | undefined = undefined;
  deadline: number | undefined = undefined;
  isWaiting = false;
  /** Whether its parent's cancellation passes it by. */
  isShielded = false;
  nextInQueue: Task | undefined = undefined;
  private signals: Signals | undefined = undefined;
  /** Undoes the current wait, such as by clearing a timer or leaving a queue. */
  private release: (() => void) | undefined = undefined;
  /** The youngest living child, and this fiber's neighbours among its parent's children. */
  private youngestChild: RuntimeFiber | undefined = undefined;
  private older: RuntimeFiber | undefined = undefined;
  private younger: RuntimeFiber | undefined = undefined;
  private onValue: ((value: unknown) => void) | undefined = undefined;
  private onError: ((error: unknown) => void) | undefined = undefined;

  constructor(
    node: Node,
    readonly run: Run,
    private locals: Locals | undefined,
    /** Cleared when the fiber ends. */
    public onEnd: OnEnd | undefined,
    readonly parent: RuntimeFiber | undefined,
  ) {
    this.next = node;
  }

  // Suspend

  wait(release?: () => void): undefined {
    if (this.frames.length < SHORT_STACK) this.frames = this.frames.slice();
    this.release = release;
    this.run.isWakeable = true;
  }

  await(given: PromiseLike<unknown>): undefined {
    const promise = this.run.observer?.await?.(this, given) ?? given;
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
    this.isWaiting = false;
    this.run.drain(this);
  }

  shield(node: Node, onEnd: OnEnd): undefined {
    const child = this.fork(node, onEnd);
    child.isShielded = true;
    child.deadline = undefined;
  }

  /** Called by the interpreter when a step has left the fiber waiting. That step may itself have ended the wait. */
  suspend(): void {
    this.isWaiting = true;
    if (this.cancellation !== undefined && !this.youngestChild?.isShielded) this.cancelChildren(this.cancellation);
    else if (this.next === undefined) return;
    this.stopWaiting(QueueEnd.Front);
  }

  // Start and stop

  start(): void {
    this.run.isWakeable = true;
    this.run.drain(this);
  }

  fork(node: Node, onEnd: OnEnd, deadline?: number): RuntimeFiber {
    const child = new RuntimeFiber(node, this.run, this.locals, onEnd, this);
    child.deadline = deadline === undefined ? this.deadline : Math.min(deadline, this.deadline ?? Infinity);
    child.older = this.youngestChild;
    if (child.older) child.older.younger = child;
    this.youngestChild = child;
    this.run.enqueue(child, QueueEnd.Front);
    return child;
  }

  detach(node: Node, onEnd: OnEnd, options?: { readonly keepLocals: boolean }): RootFiber {
    const run = new Run(this.run, this.run.interpret);
    // With a fresh budget, a recursion of short runs would never hand the event loop back.
    run.steps = this.run.steps;
    run.pace = this.run.pace;
    return new RuntimeFiber(node, run, options?.keepLocals ? this.locals : undefined, onEnd, undefined);
  }

  resume(node = UNIT): void {
    if (this.next) return;
    this.next = node;
    this.cancelChildren(UNWANTED);
    this.stopWaiting(QueueEnd.Back);
  }

  cancel(cancellation: Failure): void {
    if (!this.onEnd) return;
    const tree: RuntimeFiber[] = [this];
    // Shielded work may be using what earlier steps opened, and a ready fiber may have no step left and so succeed. The
    // signals of both, and those above them, stay live until the cancellation takes hold.
    const spared = new Set<RuntimeFiber | undefined>();
    for (const fiber of tree) {
      const isReady = !fiber.isWaiting && fiber.next !== undefined;
      const isBusy = fiber.cancellation !== undefined || isReady || fiber.youngestChild?.isShielded;
      fiber.cancellation ??= cancellation;
      if (isBusy) spared.add(fiber);
      else {
        for (let child = fiber.youngestChild; child; child = child.older) tree.push(child);
        fiber.stopWaiting(QueueEnd.Back);
      }
    }
    for (const fiber of tree.reverse()) {
      if (spared.has(fiber)) spared.add(fiber.parent);
      else fiber.abortSignals();
    }
  }

  expire(cancel: () => void): void {
    const { observer } = this.run;
    if (observer?.expire === undefined) cancel();
    else observer.expire(this, cancel);
  }

  private cancelChildren(cancellation: Failure): void {
    for (let child = this.youngestChild; child; child = child.older) child.cancel(cancellation);
  }

  /** Releases the wait, and queues the fiber if its children are gone. */
  private stopWaiting(end: QueueEnd): void {
    const { release } = this;
    this.release = undefined;
    release?.();
    if (this.isWaiting && !this.youngestChild) {
      this.isWaiting = false;
      this.next ??= fail(this.cancellation as Failure);
      this.run.enqueue(this, end);
    }
  }

  /** Called by the interpreter when no frame is left. */
  end(failure: Failure | undefined, value: unknown): void {
    const { parent, onEnd } = this;
    this.onEnd = undefined;
    if (!parent) {
      this.run.close();
      return onEnd?.(this.cancellation ? replacing(failure, this.abortSignals()) : failure, value);
    }
    this.leaveSiblings(parent);
    // The parent is held back while it hears of the outcome, so that it can be queued ahead of other work.
    parent.isWaiting = false;
    if (this.cancellation && (failure?.cancelled === true || parent.next)) this.abortSignals();
    this.handOverSignals();
    onEnd?.(failure, value);
    parent.isWaiting = true;
    if (parent.next ?? parent.cancellation) parent.stopWaiting(QueueEnd.Front);
  }

  private leaveSiblings(parent: RuntimeFiber): void {
    const { older, younger } = this;
    if (older) older.younger = younger;
    if (younger) younger.older = older;
    else parent.youngestChild = older;
    this.older = undefined;
    this.younger = undefined;
  }

  // Frames

  guard(handler: ExitHandler): void {
    this.frames.push(onExit(UNIT, handler));
  }

  push(frame: Node): void {
    this.frames.push(frame);
  }

  spendStep(): boolean {
    return --this.run.steps >= 0;
  }

  // Signals

  newSignal(): AbortSignal {
    const controller = new AbortController();
    // A signal may be asked for late, when this fiber has ended and an ancestor answers for it.
    // eslint-disable-next-line @typescript-eslint/no-this-alias -- The search begins here.
    let owner: RuntimeFiber = this;
    while (!owner.onEnd && !owner.cancellation && !owner.isShielded && owner.parent) owner = owner.parent;
    if (owner.cancellation) controller.abort(owner.cancellation.raw);
    else (owner.signals ??= new Signals()).hold({ deref: () => controller });
    return controller.signal;
  }

  abortSignals(): Failure {
    const { signals } = this;
    const cancellation = this.cancellation as Failure;
    this.signals = undefined;
    signals?.abort(cancellation.raw);
    return cancellation;
  }

  handOverSignals(): void {
    const { signals, parent } = this;
    if (signals === undefined) return;
    if (parent && !this.isShielded) parent.signals = signals.join(parent.signals);
    this.signals = undefined;
  }

  // Locals

  getLocal<T>(key: Local<T>): T | undefined {
    return this.locals?.[key] as T | undefined;
  }

  setLocal<T>(key: Local<T>, value: T): void {
    const earlier = this.locals;
    this.locals = { ...earlier, [key]: value };
    this.guard((failure, result) => {
      this.locals = earlier;
      return outcome(failure, result);
    });
  }

  // Tell

  report(failure: Failure): void {
    this.run.report(failure);
  }

  perform<T>(node: Node, work: () => T): T {
    const { observer } = this.run;
    return observer?.perform === undefined ? work() : (observer.perform(this, work, node) as T);
  }

  emit(event: string, attributes?: EventAttributes): void {
    this.run.observer?.event?.(this, event, attributes);
  }

  // Look

  get clock(): RunClock {
    return this.run.clock;
  }

  get state(): FiberState {
    if (!this.onEnd) return FiberState.Ended;
    return this.isWaiting ? FiberState.Waiting : FiberState.Active;
  }

  get hasChildren(): boolean {
    return this.youngestChild !== undefined;
  }

  *children(): Iterable<Fiber> {
    for (let child = this.youngestChild; child; child = child.older) yield child;
  }
}
