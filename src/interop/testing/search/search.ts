import type { Setup } from "../scenario.js";
import type { Chooser } from "./choice.js";
import { Frontier, NATURAL, type Lead } from "./frontier.js";
import { follow, pathOf } from "./path.js";
import { Sampler } from "./pct.js";
import { differenceOf, narrate, unsteady } from "./report.js";
import { runnerOf, type Run, type Runner } from "./run.js";
import { shrink } from "./shrink.js";

export interface Limits {
  readonly faults: number;
  readonly maxRuns: number;
}

/** The runs that are left are shared among the numbers of faults that are left, but among no more than these. */
const MAX_SHARES = 3;

const WENT_WRONG = "a run that went well went wrong when it was made again";
const WENT_WELL = "a run that went wrong went well when it was made again";

/**
 * Searches the runs with no fault, then those with one, and so on. For each number it goes through the orders by how few
 * switches they have. If they prove too many for that number's share of the runs, it samples the rest by PCT.
 */
class Search {
  readonly #runner: Runner;
  readonly #limits: Limits;
  readonly #frontier: Frontier;
  readonly #sampler = new Sampler();
  #runs = 0;

  constructor(runner: Runner, limits: Limits) {
    this.#runner = runner;
    this.#limits = limits;
    this.#frontier = new Frontier(limits);
  }

  async run(): Promise<{ runs: number; exhaustive: boolean }> {
    const frontier = this.#frontier;
    await this.#begin();
    // A second round spends what a number of faults with few runs has left over.
    while (this.#left > 0 && !frontier.isExhausted) {
      let isComplete = true;
      for (let faults = 0; faults <= frontier.mostFaults; faults++) {
        const share = Math.ceil(this.#left / Math.min(this.#limits.faults - faults + 1, MAX_SHARES));
        const end = this.#runs + share;
        await this.#enumerate(faults, share);
        isComplete &&= frontier.count(faults) === 0;
        while (!isComplete && this.#runs < end) await this.#sample(this.#sampler.next(faults));
      }
    }
    return { runs: this.#runs, exhaustive: frontier.isExhausted };
  }

  get #left(): number {
    return this.#limits.maxRuns - this.#runs;
  }

  /** Makes the natural run twice, which shows most state that leaks from one run to the next. */
  async #begin(): Promise<void> {
    const { decisions } = await this.#follow(NATURAL);
    if (this.#left === 0) return;
    const again = await this.#run(follow([]));
    for (let position = 0; position < Math.max(decisions.length, again.decisions.length); position++) {
      const [first, second] = [decisions[position], again.decisions[position]];
      if (first?.history !== second?.history) throw unsteady(differenceOf(first, second), [], again.objection);
    }
    if (again.objection) throw unsteady(WENT_WRONG, [], again.objection);
  }

  /** Follows leads for half of a share, and after that for as long as those that are left would fit in it. */
  async #enumerate(faults: number, share: number): Promise<void> {
    for (let spent = 0; spent < share / 2 || this.#frontier.count(faults) <= share - spent; spent++) {
      const lead = this.#frontier.take(faults);
      if (!lead) return;
      await this.#follow(lead);
    }
  }

  async #follow(lead: Lead): Promise<Run> {
    const { path, expected } = lead;
    const run = await this.#run(follow(path));
    const met = run.decisions[path.at(-1)?.position ?? -1];
    if (met?.history !== expected?.history) throw unsteady(differenceOf(expected, met), path, run.objection);
    if (run.objection) throw await this.#report(run);
    this.#frontier.extend(lead, run.decisions);
    return run;
  }

  async #sample(chooser: Chooser): Promise<void> {
    const run = await this.#run(chooser);
    if (run.objection) throw await this.#report(run);
  }

  async #run(chooser: Chooser): Promise<Run> {
    const run = await this.#runner(chooser);
    this.#runs++;
    this.#sampler.measure(run.decisions);
    return run;
  }

  /** The finding for a run with an objection, once that has been shrunk and has been seen again. */
  async #report(found: Run): Promise<Error> {
    const simplest = await shrink(this.#runner, found);
    const path = pathOf(simplest.decisions);
    let error = await narrate(this.#runner, path);
    // The natural run has gone well before, unless it is this one.
    if (error && path.length === 0 && this.#runs > 1) return unsteady(WENT_WRONG, path, simplest.objection);
    // Shrinking does not wait for real timers, and so may have seen a deadlock that is none.
    if (!error && simplest !== found) error = await narrate(this.#runner, pathOf(found.decisions));
    return error ?? unsteady(WENT_WELL, pathOf(found.decisions), found.objection);
  }
}

/** What `explore` does with the option `faults`. */
export const search = <A, E>(setup: Setup<A, E>, limits: Limits): Promise<{ runs: number; exhaustive: boolean }> =>
  new Search(runnerOf(setup), limits).run();
