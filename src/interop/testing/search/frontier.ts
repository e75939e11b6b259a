import { costWith, NO_COST, type Cost, type Decision } from "./choice.js";
import type { Path } from "./path.js";

/** A run that has not been made yet. */
export interface Lead {
  readonly path: Path;
  readonly cost: Cost;
  /** The choice at the end of the path, as an earlier run met it. */
  readonly expected?: Decision;
}

export const NATURAL: Lead = { path: [], cost: NO_COST };

/** The leads of one cost, oldest first. */
interface Bucket {
  readonly leads: (Lead | undefined)[];
  taken: number;
}

/**
 * The runs that are known to exist and are still to be made. A run's leads share its path, and leave it at one later
 * choice. So each run has one run that it comes from, and when no lead is left every run has been made, once.
 */
export class Frontier {
  /** By faults, and then by switches. */
  readonly #buckets: (Bucket | undefined)[][] = [];
  readonly #maxFaults: number;
  readonly #maxRuns: number;
  #hasDropped = false;

  constructor({ faults, maxRuns }: { readonly faults: number; readonly maxRuns: number }) {
    this.#maxFaults = faults;
    this.#maxRuns = maxRuns;
  }

  /** The most faults that any lead has had. */
  get mostFaults(): number {
    return Math.max(0, this.#buckets.length - 1);
  }

  get isExhausted(): boolean {
    return !this.#hasDropped && this.#buckets.every((_buckets, faults) => this.count(faults) === 0);
  }

  /** How many leads with so many faults are left. */
  count(faults: number): number {
    return (this.#buckets[faults] ?? []).reduce(
      (sum, bucket) => sum + (bucket ? bucket.leads.length - bucket.taken : 0),
      0,
    );
  }

  /** Removes and gives a lead with so many faults, and the fewest switches. */
  take(faults: number): Lead | undefined {
    const bucket = this.#buckets[faults]?.find((each) => each && each.taken < each.leads.length);
    if (!bucket) return undefined;
    const lead = bucket.leads[bucket.taken];
    bucket.leads[bucket.taken++] = undefined;
    return lead;
  }

  /** Adds the leads that come from the run of `lead`. */
  extend({ path, cost }: Lead, decisions: readonly Decision[]): void {
    for (let position = (path.at(-1)?.position ?? -1) + 1; position < decisions.length; position++) {
      const expected = decisions[position] as Decision;
      const next = costWith(cost, expected.choice);
      if (next.faults > this.#maxFaults) continue;
      const { leads } = this.#bucketOf(next);
      for (let option = 1; option < expected.choice.count; option++) {
        // No search could come to more, so they need no memory.
        if (leads.length >= this.#maxRuns) {
          this.#hasDropped = true;
          break;
        }
        leads.push({ path: [...path, { position, option }], cost: next, expected });
      }
    }
  }

  #bucketOf({ faults, switches }: Cost): Bucket {
    const bySwitches = (this.#buckets[faults] ??= []);
    return (bySwitches[switches] ??= { leads: [], taken: 0 });
  }
}
