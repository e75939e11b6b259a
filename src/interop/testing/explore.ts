import { checkCount, checkFunction, checkNumber, checkOptions, reject } from "../../effect/arguments.js";
import type { Awaitable } from "../../effect/step.js";
import type { Scenario } from "./scenario.js";
import { pathOfToken } from "./search/path.js";
import { replayPath } from "./search/report.js";
import { search } from "./search/search.js";
import { fromToken } from "./seeded/schedule.js";
import { runSeeded, searchSeeds } from "./seeded/search.js";
import type { VirtualClock } from "./virtual-clock.js";

/** Which runs `explore` makes. */
export interface ExploreOptions {
  /** Turns the whole fault model on, with up to this many faults in one run. With 0, only orders are searched. */
  readonly faults?: number | undefined;
  /** With `faults`: the most runs that the search makes. Default 10,000. */
  readonly maxRuns?: number | undefined;
  /** Without `faults`: how many seeded orders to try after the natural one. Default 20. */
  readonly seeds?: number | undefined;
  /** The `replay` of an `ExplorationError`, to make that one run again. */
  readonly replay?: string | undefined;
}

const DEFAULT_MAX_RUNS = 10_000;
const DEFAULT_SEEDS = 20;

const checkWhole = (name: string, value: unknown): number =>
  checkNumber("explore", name, value, "a whole number of at least 0", (n) => Number.isInteger(n) && n >= 0);

/**
 * Runs a scenario many times in virtual time, in different orders and with up to `faults` faults in each run: calls that
 * fail before or after their work, slow promises, requests that go wrong, and a cancellation. It rejects with an
 * `ExplorationError` for the simplest run that it finds to fail its check or never finish. `exhaustive` says that it
 * made every run that the model has. It cannot control real I/O or real timers.
 *
 * @example
 * await explore(() => {
 *   const shop = new FakeShop();
 *   return { program: checkout(shop.fetch), check: () => assert.ok(shop.charges <= 1) };
 * }, { faults: 2 });
 */
export function explore<A, E>(
  scenario: (clock: VirtualClock) => Awaitable<Scenario<A, E>>,
  options: ExploreOptions & { readonly faults: number },
): Promise<{ runs: number; exhaustive: boolean }>;
/**
 * Without `faults`, the model is smaller: a run is cancelled at one point where it waits, or has one `Try.of` fail before
 * its work, and the orders come from seeds.
 */
export function explore<A, E>(
  scenario: (clock: VirtualClock) => Awaitable<Scenario<A, E>>,
  options?: ExploreOptions,
): Promise<{ runs: number }>;
export async function explore<A, E>(
  scenario: (clock: VirtualClock) => Awaitable<Scenario<A, E>>,
  options?: ExploreOptions,
): Promise<{ runs: number; exhaustive?: boolean }> {
  checkFunction("explore", "scenario", scenario);
  const { faults, maxRuns, seeds, replay } = checkOptions("explore", options);
  if (faults !== undefined) checkWhole("faults", faults);
  if (seeds !== undefined) checkWhole("seeds", seeds);
  if (maxRuns !== undefined) checkCount("explore", "maxRuns", maxRuns, 1);

  if (replay !== undefined) {
    const path = pathOfToken(replay);
    await (path ? replayPath(scenario, path) : runSeeded(scenario, fromToken(replay)));
    return faults === undefined ? { runs: 1 } : { runs: 1, exhaustive: false };
  }
  if (faults === undefined) {
    if (maxRuns !== undefined) reject("explore", "faults", "given with maxRuns", faults);
    return { runs: await searchSeeds(scenario, seeds ?? DEFAULT_SEEDS) };
  }
  if (seeds !== undefined) reject("explore", "seeds", "left out with faults, where maxRuns bounds the search", seeds);
  return search(scenario, { faults, maxRuns: maxRuns ?? DEFAULT_MAX_RUNS });
}
