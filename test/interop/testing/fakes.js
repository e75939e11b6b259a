import { Try } from "tryline";
import { explore } from "tryline/testing";

export const io = Try.of(async () => {});

/** Counts how much work is going on at once. */
export function meter() {
  const seen = { now: 0, most: 0, started: [] };
  const work = (id, body = io) =>
    Try.using(
      () => {
        seen.started.push(id);
        seen.most = Math.max(seen.most, ++seen.now);
      },
      () => body.map(() => id),
      async () => seen.now--,
    );
  return { seen, work };
}

/** A quick search with two faults. `EXPLORE_RUNS=10000` makes it a thorough one. */
export const holdsWithFaults = (scenario) =>
  explore(scenario, { faults: 2, maxRuns: Number(process.env.EXPLORE_RUNS ?? 600) });
