import { counted, describeError } from "../../effect/inspect/line.js";
import { labelOf } from "../../effect/inspect/label.js";
import type { Clock } from "../../effect/operators/run.js";
import type { Settled, Try } from "../../effect/try.js";
import type { Budget, Fiber, Node, Observer } from "../../runtime/index.js";
import { Journal } from "./journal.js";
import { comesTrue } from "./real.js";
import type { Schedule } from "./schedule.js";
import { Timeline } from "./timeline.js";

/** Past these a run counts as endless. */
const MAX_STEPS = 1_000_000;
const MAX_WAKES = 10_000;
/** How long real I/O or a real timer is given to end what looks like a deadlock. */
const GRACE_MS = 500;
const MAX_LISTED = 10;

/**
 * One run of a scenario under one schedule, and that run's clock.
 *
 * Whatever wakes a fiber from outside, be it a promise or a timer, goes on the agenda, and is let through only when
 * nothing can run, one at a time. What one fiber does to another, such as handing it a permit, is left alone: that
 * order is the library's promise, and changing it would report faults that cannot happen.
 */
export class Trial extends Timeline {
  override readonly observer: Observer = {
    name: "explorer",
    enter: (fiber, proceed) => this.#enter(fiber, proceed),
    wake: (fiber, proceed) => this.#wake(fiber, proceed),
    await: (fiber, promise) => this.#delay(fiber, promise),
    perform: (fiber, proceed, node) => {
      if (node.name === "of") this.#call(node, fiber);
      return proceed();
    },
  };
  readonly journal = new Journal();
  /** How many points for a cancellation, and calls of a `Try.of`, the program has passed. */
  points = 0;
  calls = 0;
  /** Whether another seed could have made a difference. */
  hadChoice = false;
  readonly #schedule: Schedule;
  readonly #living = new Set<Fiber>();
  /** Cancels the program. Faults are injected, and the journal is kept, only while it is set. */
  #controller: AbortController | undefined;
  /** The fiber that is running, and what it has begun to wait for. */
  #current: Fiber | undefined;
  #awaited: string | undefined;
  /** Whether the trial itself is waking or cancelling fibers. */
  #acting = false;
  /** Whether anything has happened since the last point. */
  #changed = false;
  #wakes = 0;

  constructor(schedule: Schedule) {
    super(schedule.seed);
    this.#schedule = schedule;
  }

  /** Runs the program under test. Gives its result, or the reason why it has none. */
  async test<A, E>(program: Try<A, E>): Promise<Settled<A, E> | string> {
    const { signal } = (this.#controller = new AbortController());
    const result = await this.finish(program, signal);
    if (typeof result !== "string") {
      const verb = result.ok || !result.cancelled ? "fails" : "ends, cancelled,";
      this.#write(result.ok ? "the program succeeds" : `the program ${verb} with ${describeError(result.error)}`);
    }
    this.#controller = undefined;
    return result;
  }

  /** Runs a chain, and all that it leaves behind, to the end. Gives its result, or the reason why it has none. */
  async finish<A, E>(chain: Try<A, E>, signal?: AbortSignal): Promise<Settled<A, E> | string> {
    let settled: Settled<A, E> | undefined;
    const onSuppressed = (error: unknown): void => this.#write(`cleanup fails with ${describeError(error)}`);
    this.steps = this.#wakes = 0;
    void chain.run({ signal, onSuppressed, clock: this as unknown as Clock }).then((result) => (settled = result));
    const isAlive = (): boolean => this.stirred || this.agenda.size > 0 || settled !== undefined;

    for (;;) {
      await this.rest();
      if (this.steps > MAX_STEPS) return `it was still going after ${MAX_STEPS} steps, which take no virtual time`;
      if (this.#wakes > MAX_WAKES) return `it was still going after ${MAX_WAKES} waits`;
      if (!settled && this.#changed && this.#point()) continue;
      this.#wakes++;
      if (this.#act(() => this.move())) continue;
      if (settled) return settled;
      if (!(await comesTrue(isAlive, GRACE_MS))) return this.#deadlock();
    }
  }

  override random(): number {
    this.hadChoice = true;
    return super.random();
  }

  override timer(fire: () => void, ms: number): () => void {
    const fiber = this.#current;
    this.#awaited = ms < Infinity ? `${ms} ms` : "ever";
    if (ms === Infinity) return () => undefined;
    return this.#hold(Math.max(0, ms), 1, () => {
      this.#write(fiber ? `has its ${ms} ms timer fire` : `a ${ms} ms timer fires`, fiber);
      fire();
    });
  }

  /** An endless run is left paused for good. */
  override pause(budget: Budget): Promise<void> | undefined {
    return this.steps > MAX_STEPS ? new Promise(() => undefined) : super.pause(budget);
  }

  #enter(fiber: Fiber, proceed: () => void): void {
    this.stirred = true;
    if (!this.#living.has(fiber)) {
      this.#living.add(fiber);
      this.journal.meet(fiber);
    }
    // A step can start another run, whose first fiber then runs inside this one.
    const outer = this.#current;
    this.#current = fiber;
    this.#awaited = undefined;
    proceed();
    this.#current = outer;
    this.#changed = true;
    const awaited = this.#awaited as string | undefined;
    this.#awaited = undefined;
    if (fiber.state === "ended") this.#living.delete(fiber);
    else if (fiber.state === "waiting" && !fiber.hasChildren) {
      this.#write(awaited ? `waits for ${awaited}` : "waits", fiber);
      this.#point();
    }
  }

  /** Outside any step, it is a promise's callback that wakes a fiber, as when `Try.using` gets its resource. */
  #wake(fiber: Fiber, proceed: () => void): void {
    if (this.#current ?? (this.#acting || fiber.cancellation)) proceed();
    else this.#wakeLater(fiber, proceed);
  }

  /** Makes a promise seem to settle when the agenda says, so that the fiber can be cancelled until then. */
  #delay(fiber: Fiber, promise: PromiseLike<unknown>): Promise<unknown> {
    const original = Promise.resolve(promise);
    this.#awaited = "a promise";
    return new Promise((resolve) => {
      const arrive = (): void => {
        if (!fiber.cancellation) this.#wakeLater(fiber, () => resolve(original));
      };
      original.then(arrive, arrive);
    });
  }

  #wakeLater(fiber: Fiber, wake: () => void): void {
    this.#changed = true;
    this.#hold(0, 0, () => {
      if (!fiber.cancellation) this.#write("goes on", fiber);
      wake();
    });
  }

  /**
   * Puts a wake on the agenda. A seed lets it be overtaken by a number of others that are due at the same time: mostly
   * by few, but now and then by a great many, as when one reply is slow.
   */
  #hold(ms: number, naturalRank: number, wake: () => void): () => void {
    const lag = (): number => (ms === 0 ? this.#wakes : 0) + (1 - super.random()) ** -2;
    return this.schedule(this.now() + ms, this.#schedule.seed === 0 ? naturalRank : lag(), wake);
  }

  protected override move(): boolean {
    const moved = super.move();
    if (this.#controller && this.agenda.nextTime === this.now()) this.hadChoice = true;
    return moved;
  }

  #call(node: Node, fiber: Fiber): void {
    if (!this.#controller) return;
    const label = labelOf(node).replace(/^of/, "Try.of");
    const fails = ++this.calls === this.#schedule.fail;
    this.#write(fails ? `has ${label} MADE TO FAIL` : `calls ${label}`, fiber);
    if (fails) throw new Error(`explore made ${label} fail`);
  }

  /** Passes a point where the program can be cancelled, and says whether it was. */
  #point(): boolean {
    const controller = this.#controller;
    this.#changed = false;
    if (!controller || ++this.points !== this.#schedule.cancel) return false;
    this.#write("the program is CANCELLED");
    this.#act(() => controller.abort());
    return true;
  }

  #act<T>(action: () => T): T {
    this.#acting = true;
    const result = action();
    this.#acting = false;
    return result;
  }

  #deadlock(): string {
    const stuck = [...this.#living].filter((fiber) => !fiber.hasChildren);
    const listed = stuck.slice(0, MAX_LISTED).map((fiber) => this.journal.about(fiber, "waits"));
    if (stuck.length > MAX_LISTED) listed.push(counted(stuck.length - MAX_LISTED, "other"));
    return `no timer is set and nothing can run (${listed.join(", ")})`;
  }

  #write(text: string, fiber?: Fiber): void {
    if (this.#controller) this.journal.write(this.now(), fiber ? this.journal.about(fiber, text) : text);
  }
}
