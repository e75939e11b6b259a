import { checkNumber } from "../../effect/arguments.js";
import type { Budget, Observer, RunClock } from "../../runtime/index.js";
import { Agenda } from "./agenda.js";
import { seededChance } from "./chance.js";
import { nextTurn } from "./real.js";

/** The steps in one allowance, and the allowances in one turn of the event loop. Counts, unlike times, repeat exactly. */
const STRIDE = 256;
const STRIDES_PER_TURN = 64;

/** The ranks on the agenda. An `advance` ends only after every timer of its time has fired. */
export const TIMER_RANK = 0;
const ADVANCE_RANK = Infinity;

/** Virtual time and seeded chance. A subclass decides when to `move`. */
export abstract class Timeline implements RunClock {
  /** Notices each fiber that runs on this clock. */
  readonly observer: Observer = {
    name: "clock",
    enter: (_fiber, proceed) => {
      this.hasRun = true;
      proceed();
    },
  };
  protected readonly agenda = new Agenda();
  /** How many calls of `advance` have not reached their time. */
  protected advancing = 0;
  /** Whether a fiber has run since `untilIdle` last looked. */
  protected hasRun = false;
  /** About how many steps its runs have taken. */
  protected steps = 0;
  #now = 0;
  #goal = 0;
  readonly #chance: () => number;
  #paused: Promise<void> | undefined;

  constructor(seed: number) {
    this.#chance = seededChance(seed);
  }

  now(): number {
    return this.#now;
  }

  get pending(): number {
    return this.agenda.size - this.advancing;
  }

  timer(fire: () => void, ms: number): () => void {
    return ms < Infinity ? this.schedule(this.#now + Math.max(0, ms), TIMER_RANK, fire) : () => undefined;
  }

  advance(ms: number): Promise<void> {
    checkNumber("advance", "ms", ms, "a finite number of at least 0", (n) => n >= 0 && n < Infinity);
    this.#goal = Math.max(this.#goal, this.#now) + ms;
    this.advancing++;
    return new Promise((resolve) => {
      this.schedule(this.#goal, ADVANCE_RANK, () => {
        this.advancing--;
        resolve();
      });
    });
  }

  random(): number {
    return this.#chance();
  }

  pause(budget: Budget): Promise<void> | undefined {
    if (this.#paused) return this.#paused;
    this.steps += STRIDE;
    if (this.steps % (STRIDE * STRIDES_PER_TURN) === 0) {
      this.#paused = nextTurn().then(() => (this.#paused = undefined));
      return this.#paused;
    }
    budget.steps = STRIDE;
    return undefined;
  }

  protected schedule(time: number, rank: number, fire: () => void): () => void {
    return this.agenda.add(time, rank, fire);
  }

  /** Resolves when nothing can run: no fiber is paused, and none has run for a whole turn of the event loop. */
  protected async untilIdle(): Promise<void> {
    do {
      this.hasRun = false;
      await nextTurn();
    } while (this.#isBusy());
  }

  #isBusy(): boolean {
    return this.hasRun || this.#paused !== undefined;
  }

  /** Jumps to the next appointment and keeps it, if there is one. */
  protected move(): boolean {
    const next = this.agenda.take();
    if (!next) return false;
    this.#now = next.time;
    next.fire();
    return true;
  }
}
