import { seededChance } from "../chance.js";
import type { Candidate, Chooser, Decision } from "./choice.js";

/** The deepest bugs aimed at. A bug's depth is the number of orderings between two steps that it needs. */
const MAX_DEPTH = 4;
/** A later fault often matters only just after an earlier one, in its retry or its undo: within so many options. */
const NEARBY = 12;

/**
 * Samples runs by PCT (Burckhardt, Kothari, Musuvathi and Nagarakatte, ASPLOS 2010). Each branch gets a random priority,
 * the highest goes first, and at d - 1 random steps the branch that would go drops below all others. Among n branches
 * and k steps, such a run shows a given bug of depth d with a chance of at least 1 / (n * k^(d-1)).
 *
 * That chance is slight for a bug that needs many switches close together. So every other run gives each branch a random
 * speed instead, and draws each step by those.
 */
export class Sampler {
  readonly #chance = seededChance(1);
  #samples = 0;
  /** The most choices of order, and the most faults to choose from, that any run has had. */
  #steps = 0;
  #faultOptions = 0;

  /** Learns how long runs are. */
  measure(decisions: readonly Decision[]): void {
    let steps = 0;
    let faultOptions = 0;
    for (const { choice } of decisions) {
      if (choice.kind === "order") steps++;
      else if (choice.kind === "fault") faultOptions += choice.count - 1;
    }
    this.#steps = Math.max(this.#steps, steps);
    this.#faultOptions = Math.max(this.#faultOptions, faultOptions);
  }

  /** The chooser of a new run with up to so many faults. */
  next(faults: number): Chooser {
    const sample = this.#samples++;
    const chooseOrder = sample % 2 === 0 ? this.#byPriority(1 + ((sample / 2) % MAX_DEPTH)) : this.#bySpeed();
    const chooseFault = this.#atRandom(faults);
    return ({ kind, count }, _position, candidates) => {
      if (kind === "order") return chooseOrder(candidates);
      return kind === "fault" ? chooseFault(count - 1) : this.#below(count);
    };
  }

  #below(bound: number): number {
    return Math.floor(this.#chance() * bound);
  }

  #byPriority(depth: number): (candidates: readonly Candidate[]) => number {
    const drops = new Set(Array.from({ length: depth - 1 }, () => this.#below(this.#steps)));
    const priorities = new Map<number, number>();
    const priorityOf = ({ branch }: Candidate): number => {
      if (!priorities.has(branch)) priorities.set(branch, this.#chance());
      return priorities.get(branch) as number;
    };
    const highest = (candidates: readonly Candidate[]): number => {
      let best = 0;
      for (let index = 1; index < candidates.length; index++) {
        const lead = priorityOf(candidates[index] as Candidate) - priorityOf(candidates[best] as Candidate);
        // A branch ties with itself when its promise and its timeout are both due.
        if (lead > 0 || (lead === 0 && this.#chance() < 0.5)) best = index;
      }
      return best;
    };
    let step = 0;
    return (candidates) => {
      if (drops.has(step++)) priorities.set((candidates[highest(candidates)] as Candidate).branch, -this.#chance());
      return highest(candidates);
    };
  }

  #bySpeed(): (candidates: readonly Candidate[]) => number {
    const speeds = new Map<number, number>();
    return (candidates) => {
      let total = 0;
      let chosen = 0;
      for (const [index, { branch }] of candidates.entries()) {
        const speed = speeds.get(branch) ?? this.#chance();
        speeds.set(branch, speed);
        total += speed;
        if (this.#chance() * total < speed) chosen = index;
      }
      return chosen;
    };
  }

  /** Gives a function that is told how many faults a choice offers, and gives the option to take. */
  #atRandom(faults: number): (offered: number) => number {
    let left = faults;
    let passed = 0;
    /** The place of the next fault among all that the run is offered. */
    let target = this.#below(this.#faultOptions);
    return (offered) => {
      const option = target - passed + 1;
      passed += offered;
      if (left === 0 || option > offered) return 0;
      left--;
      target = passed + this.#below(this.#chance() < 0.5 ? NEARBY : Math.max(NEARBY, this.#faultOptions - passed));
      return option;
    };
  }
}
