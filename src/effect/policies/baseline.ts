/** The mean cost of some calls. */
export interface Sample {
  readonly cost: number;
  readonly samples: number;
}

/** How many standard errors make a cost sure. The lowest of many rounds is about this far below the truth. */
const SURE = 2;

/** How fast the variance follows a round. It falls slowly, as a queue adds the same wait to each call and so hides it. */
const RISING = 0.5;
const FALLING = 0.1;

/** What a call costs when the upstream has no queue: the lowest cost that has been seen for sure. */
export class Baseline {
  #best: Sample | undefined;
  #variance: number | undefined;

  /** It is worked out afresh, so that a lucky first round counts for less once the spread is known. */
  get cost(): number | undefined {
    return this.#best && this.#atMost(this.#best);
  }

  /** The variance of one call's cost. */
  get variance(): number {
    return this.#variance ?? 0;
  }

  /** The standard error of a sample's cost. */
  errorOf({ samples }: Sample): number {
    return Math.sqrt(this.variance / samples);
  }

  /** Takes a round in, and gives how far its cost is above the baseline as it was before. */
  add(sample: Sample, variance: number): number {
    const earlier = this.#variance ?? variance;
    this.#variance = earlier + (variance - earlier) * (variance > earlier ? RISING : FALLING);
    const cost = this.#atMost((this.#best ??= sample));
    if (this.#atMost(sample) < cost) this.#best = sample;
    return sample.cost - cost;
  }

  /** Forgets the lower costs, for an upstream that has become slower. */
  raiseTo(sample: Sample): void {
    this.#best = sample;
  }

  #atMost(sample: Sample): number {
    return sample.cost + SURE * this.errorOf(sample);
  }
}
