import { checkNumber, checkOptions, reject } from "../../effect/arguments.js";
import type { Clock } from "../../effect/operators/run.js";
import { Timeline } from "./timeline.js";

/** How a virtual clock behaves. */
export interface VirtualClockOptions {
  /** Whether time moves only by `advance`. By default it also jumps to the next timer when nothing else can run. */
  readonly manual?: boolean | undefined;
  /** The whole number that decides all jitter. Default 0. */
  readonly seed?: number | undefined;
}

/** A clock for tests, to pass as the run option `clock`. Many runs can share one. */
export interface VirtualClock extends Clock {
  /** The virtual milliseconds since it was made. */
  now(): number;
  /** Moves time on by `ms`, firing the timers on the way in order. It resolves when all that they woke has run. */
  advance(ms: number): Promise<void>;
  /** How many timers are set. */
  readonly pending: number;
}

class SelfAdvancing extends Timeline {
  readonly #manual: boolean;
  #running = false;

  constructor({ seed, manual }: { seed: number; manual: boolean }) {
    super(seed);
    this.#manual = manual;
  }

  protected override schedule(time: number, rank: number, fire: () => void): () => void {
    if (!this.#running && this.#mayMove()) void this.#run();
    return super.schedule(time, rank, fire);
  }

  #mayMove(): boolean {
    return !this.#manual || this.advancing > 0;
  }

  async #run(): Promise<void> {
    this.#running = true;
    do await this.untilIdle();
    while (this.#mayMove() && this.move());
    this.#running = false;
  }
}

/**
 * Makes a clock whose time jumps to the next timer when nothing else can run, so that an hour of backoff takes
 * milliseconds. It does not wait for real I/O or real timers: for those, make it `manual` and call `advance`.
 *
 * @example
 * const clock = virtualClock();
 * await Try.sleep(3_600_000).get({ clock });
 * clock.now(); // 3600000
 */
export function virtualClock(options?: VirtualClockOptions): VirtualClock {
  const { manual = false, seed = 0 } = checkOptions("virtualClock", options);
  if (typeof manual !== "boolean") reject("virtualClock", "manual", "a boolean", manual);
  checkNumber("virtualClock", "seed", seed, "a whole number", Number.isSafeInteger);
  // The brand of `Clock` exists only for the compiler.
  return new SelfAdvancing({ seed, manual }) as unknown as VirtualClock;
}
