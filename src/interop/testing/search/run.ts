import { judge, type Objection, type Setup } from "../scenario.js";
import type { Chooser, Decision } from "./choice.js";
import { SteeredTrial, type TrialOptions } from "./trial.js";

/** What a search keeps of a run. */
export interface Run {
  readonly decisions: readonly Decision[];
  /** The ids of its wakes, in the order that they went. */
  readonly order: readonly number[];
  readonly objection: Objection | undefined;
}

/** Makes one run of a scenario. */
export type Runner = (chooser: Chooser, options?: TrialOptions) => Promise<Run & { readonly trial: SteeredTrial }>;

export const runnerOf =
  <A, E>(setup: Setup<A, E>): Runner =>
  async (chooser, options) => {
    const trial = new SteeredTrial(chooser, options);
    const objection = await judge(setup, trial);
    return { decisions: trial.decisions, order: trial.order, objection, trial };
  };
