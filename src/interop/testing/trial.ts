import { counted, describeError } from "../../effect/inspect/line.js";
import type { Clock } from "../../effect/operators/run.js";
import type { Settled, Try } from "../../effect/try.js";
import { FiberState, type Budget, type Fiber } from "../../runtime/index.js";
import { Journal } from "./journal.js";
import { comesTrue } from "./real.js";
import { withoutStack } from "./stackless.js";
import { Timeline } from "./timeline.js";

/** Past these a run counts as endless. */
const MAX_STEPS = 1_000_000;
const MAX_WAKES = 10_000;
const MAX_LISTED = 10;

/** What `awaited` says of a fiber that waits for a promise. */
export const A_PROMISE = "a promise";

function endingOf<A, E>(result: Settled<A, E>): string {
  if (result.ok) return "succeeds";
  return `${result.cancelled ? "ends, cancelled," : "fails"} with ${describeError(result.error)}`;
}

/**
 * One run of a scenario, and that run's clock. A subclass decides its faults and its order.
 *
 * Whatever wakes a fiber from outside, be it a promise or a timer, is held, and is let through only when nothing can
 * run, one at a time. What one fiber does to another, such as handing it a permit, is left alone: that order is the
 * library's promise, and changing it would report faults that cannot happen.
 */
export abstract class Trial extends Timeline {
  readonly journal = new Journal();
  /** Whether the journal is kept. */
  protected isNarrated = true;
  /** How long real I/O or a real timer is given to end what looks like a deadlock. */
  protected graceMs = 500;
  /** The fiber that is running, and what it has begun to wait for. */
  protected current: Fiber | undefined;
  protected awaited: string | undefined;
  /** Whether anything has happened since the last point for a cancellation. */
  protected hasChanged = false;
  protected wakes = 0;
  readonly #living = new Set<Fiber>();
  /** Cancels the program, while that is under test. */
  #controller: AbortController | undefined;
  /** Whether the trial itself is waking or cancelling fibers. */
  #acting = false;

  /** Runs the program under test. Gives its result, or the reason why it has none. */
  async test<A, E>(program: Try<A, E>): Promise<Settled<A, E> | string> {
    this.#controller = new AbortController();
    const result = await this.finish(program, this.#controller.signal);
    if (typeof result !== "string" && this.isNarrated) this.write(`the program ${endingOf(result)}`);
    this.#controller = undefined;
    return result;
  }

  /** Runs a chain, and all that it leaves behind, to the end. Gives its result, or the reason why it has none. */
  async finish<A, E>(chain: Try<A, E>, signal?: AbortSignal): Promise<Settled<A, E> | string> {
    let settled: Settled<A, E> | undefined;
    const onSuppressed = (error: unknown): void => this.write(`cleanup fails with ${describeError(error)}`);
    this.steps = this.wakes = 0;
    void chain.run({ signal, onSuppressed, clock: this as unknown as Clock }).then((result) => (settled = result));
    const isAlive = (): boolean => this.hasRun || this.isHolding() || settled !== undefined;

    for (;;) {
      await this.untilIdle();
      if (this.steps > MAX_STEPS) return `it was still going after ${MAX_STEPS} steps, which take no virtual time`;
      if (this.wakes > MAX_WAKES) return `it was still going after ${MAX_WAKES} waits`;
      if (!settled && this.hasChanged && this.#offerCancellation()) continue;
      this.wakes++;
      if (this.#asTrial(() => this.move())) continue;
      if (settled) return settled;
      if (!(await comesTrue(isAlive, this.graceMs))) return this.#deadlock();
    }
  }

  override timer(fire: () => void, ms: number): () => void {
    const fiber = this.current;
    this.awaited = ms < Infinity ? `${ms} ms` : "ever";
    if (ms === Infinity) return () => undefined;
    return this.holdTimer(Math.max(0, ms), () => {
      this.write(fiber ? `has its ${ms} ms timer fire` : `a ${ms} ms timer fires`, fiber);
      fire();
    });
  }

  /** An endless run is left paused for good. */
  override pause(budget: Budget): Promise<void> | undefined {
    return this.steps > MAX_STEPS ? new Promise(() => undefined) : super.pause(budget);
  }

  /** Holds a timer's wake, and gives the function that cancels it. */
  protected abstract holdTimer(ms: number, wake: () => void): () => void;

  /** Whether to cancel the program at this point: where `fiber` begins to wait, or with none, where nothing can run. */
  protected abstract cancelsHere(fiber: Fiber | undefined): boolean;

  /** Notes where in the user's code a fiber is now, and gives the function that says so at the end of a sentence. */
  protected locate?(fiber: Fiber): () => string;

  /** Whether any wake is held. */
  protected isHolding(): boolean {
    return this.agenda.size > 0;
  }

  /** Faults are injected, and the journal is written, only while the program runs: not in the setup or the check. */
  protected get isTesting(): boolean {
    return this.#controller !== undefined;
  }

  /** Outside any step, it is a promise's callback that wakes a fiber, as when `Try.using` gets its resource. */
  protected isWokenFromOutside(fiber: Fiber): boolean {
    return !this.current && !this.#acting && !fiber.cancellation;
  }

  /** The fibers that wait for something other than their children. */
  protected waiting(): Fiber[] {
    return [...this.#living].filter((fiber) => !fiber.hasChildren);
  }

  /** For the observer's `enter`. */
  protected enter(fiber: Fiber, proceed: () => void): void {
    this.hasRun = true;
    if (!this.#living.has(fiber)) {
      this.#living.add(fiber);
      if (this.isNarrated) this.journal.meet(fiber);
    }
    // A step can start another run, whose first fiber then runs inside this one.
    const outer = this.current;
    this.current = fiber;
    this.awaited = undefined;
    proceed();
    this.current = outer;
    this.hasChanged = true;
    const awaited = this.awaited as string | undefined;
    this.awaited = undefined;
    if (fiber.state === FiberState.Ended) this.#living.delete(fiber);
    else if (fiber.state === FiberState.Waiting && !fiber.hasChildren) {
      this.writeWait(fiber, awaited);
      this.#offerCancellation(fiber);
    }
  }

  protected writeWait(fiber: Fiber, awaited: string | undefined): void {
    this.write(awaited ? `waits for ${awaited}` : "waits", fiber);
  }

  protected write(text: string, fiber?: Fiber): void {
    if (!this.isTesting || !this.isNarrated) return;
    if (fiber) this.journal.write(this.now(), this.journal.about(fiber, text), this.locate?.(fiber));
    else this.journal.write(this.now(), text);
  }

  /** Passes a point where the program can be cancelled, and says whether it was. */
  #offerCancellation(fiber?: Fiber): boolean {
    const controller = this.#controller;
    this.hasChanged = false;
    if (!controller || controller.signal.aborted || !this.cancelsHere(fiber)) return false;
    this.write("the program is CANCELLED");
    const reason = withoutStack(() => new DOMException("This operation was aborted", "AbortError"));
    this.#asTrial(() => controller.abort(reason));
    return true;
  }

  /** Does something whose wakes are the trial's own, and so are not held again. */
  #asTrial<T>(action: () => T): T {
    this.#acting = true;
    const result = action();
    this.#acting = false;
    return result;
  }

  #deadlock(): string {
    const stuck = this.waiting();
    const listed = stuck
      .slice(0, MAX_LISTED)
      .map((fiber) => this.journal.about(fiber, "waits") + (this.locate?.(fiber)() ?? ""));
    if (stuck.length > MAX_LISTED) listed.push(counted(stuck.length - MAX_LISTED, "other"));
    return `no timer is set and nothing can run (${listed.join(", ")})`;
  }
}
