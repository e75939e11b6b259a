import { labelOf } from "../../../effect/inspect/label.js";
import type { Fiber, Node, Observer } from "../../../runtime/index.js";
import { A_PROMISE, Trial } from "../trial.js";
import type { Schedule } from "./schedule.js";

/** With seed 0, the promises that are due go before the timers. */
const enum NaturalRank {
  Promise,
  Timer,
}

/** A run with at most one fault, whose order comes from a seed. Released replay tokens depend on every count and draw here. */
export class SeededTrial extends Trial {
  override readonly observer: Observer = {
    name: "explorer",
    enter: (fiber, proceed) => this.enter(fiber, proceed),
    wake: (fiber, proceed) => (this.isWokenFromOutside(fiber) ? this.#wakeLater(fiber, proceed) : proceed()),
    await: (fiber, promise) => this.#delay(fiber, promise),
    perform: (fiber, proceed, node) => {
      if (node.name === "of") this.#call(node, fiber);
      return proceed();
    },
  };
  /** How many points for a cancellation, and calls of a `Try.of`, the program has passed. */
  points = 0;
  calls = 0;
  /** Whether another seed could have made a difference. */
  hadChoice = false;
  readonly #schedule: Schedule;

  constructor(schedule: Schedule) {
    super(schedule.seed);
    this.#schedule = schedule;
  }

  override random(): number {
    this.hadChoice = true;
    return super.random();
  }

  protected override holdTimer(ms: number, wake: () => void): () => void {
    return this.#hold(ms, NaturalRank.Timer, wake);
  }

  protected override cancelsHere(): boolean {
    return ++this.points === this.#schedule.cancel;
  }

  protected override move(): boolean {
    const moved = super.move();
    if (this.isTesting && this.agenda.nextTime === this.now()) this.hadChoice = true;
    return moved;
  }

  /** Makes a promise seem to settle when the agenda says, so that the fiber can be cancelled until then. */
  #delay(fiber: Fiber, promise: PromiseLike<unknown>): Promise<unknown> {
    const original = Promise.resolve(promise);
    this.awaited = A_PROMISE;
    return new Promise((resolve) => {
      const arrive = (): void => {
        if (!fiber.cancellation) this.#wakeLater(fiber, () => resolve(original));
      };
      original.then(arrive, arrive);
    });
  }

  #wakeLater(fiber: Fiber, wake: () => void): void {
    this.hasChanged = true;
    this.#hold(0, NaturalRank.Promise, () => {
      if (!fiber.cancellation) this.write("goes on", fiber);
      wake();
    });
  }

  /**
   * Puts a wake on the agenda. A seed lets it be overtaken by a number of others that are due at the same time: mostly
   * by few, but now and then by a great many, as when one reply is slow.
   */
  #hold(ms: number, naturalRank: NaturalRank, wake: () => void): () => void {
    const lag = (): number => (ms === 0 ? this.wakes : 0) + (1 - super.random()) ** -2;
    return this.schedule(this.now() + ms, this.#schedule.seed === 0 ? naturalRank : lag(), wake);
  }

  #call(node: Node, fiber: Fiber): void {
    if (!this.isTesting) return;
    const label = labelOf(node).replace(/^of/, "Try.of");
    const fails = ++this.calls === this.#schedule.fail;
    this.write(fails ? `has ${label} MADE TO FAIL` : `calls ${label}`, fiber);
    if (fails) throw new Error(`explore made ${label} fail`);
  }
}
