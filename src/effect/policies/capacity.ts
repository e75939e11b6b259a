// The arithmetic of `adaptiveLimit`. It has no clock and no fibers.
//
// Up to some concurrency, the knee, an upstream's latency stays at its baseline. Beyond it calls only queue there, and
// latency grows in proportion. So the limit climbs until latency has doubled, and then descends to below the knee, which
// empties that queue and measures the baseline afresh. Clients that share an upstream see the same latency and so descend
// together, and none takes the others' queue for the baseline.
//
// A call's cost is the logarithm of its latency, so that a few very slow calls do not decide a round, and a difference
// of costs is a ratio of latencies.

/** Added to each latency. Differences below a millisecond say more about this process than about the upstream. */
const RESOLUTION_MS = 1;
const costOf = (latency: number): number => Math.log(latency + RESOLUTION_MS);

/** A cost this far above the baseline shows no queue: 1.25 times the latency. */
const HEALTHY = 0.22;
/** A cost this far above the baseline starts a descent: twice the latency. */
const CONGESTED = 0.69;
/** What a transient failure costs above the baseline. A quarter of the calls failing is like twice the latency. */
const FAILURE_COST = 3;
/** The least change of cost that is taken for one. */
const NOTICEABLE = 0.12;

/** A round has enough calls to bring the standard error of its cost down to this. */
const PRECISION = 0.1;
const MIN_ROUND = 5;
const MAX_ROUND = 200;
/** The share of a round's calls that it waits for. */
const QUORUM = 0.9;
/** A round whose calls hang ends when this many times its size have ended since it began. */
const OVERDUE = 5;

const INITIAL_LIMIT = 8;
/** Where a descent aims, and where the limit goes after it, as multiples of the knee. */
const BELOW_KNEE = 0.8;
const ABOVE_KNEE = 1.3;
/** The bounds of one cut. */
const DEEPEST_CUT = 0.2;
const LIGHTEST_CUT = 0.6;
/** If concurrency has fallen to this share and latency has not, no queue was the cause. */
const NO_EFFECT = 0.25;
/** What a round at the limit multiplies it by. */
const FAST_GROWTH = 1.25;
const SLOW_GROWTH = 1.05;
/** So many healthy rounds in a row mean that the knee is out of sight. */
const CALM_ROUNDS = 4;
/** The limit does not grow after a round in which more than this share timed out. */
const FEW_TIMEOUTS = 0.05;

/** How a call ended. `"unknown"` is for one that says nothing about the upstream. */
export type Ending = "answered" | "failed" | "timed out" | "unknown";

/** The calls that began next after a change of the limit, and so show its effect. */
export class Round {
  begun = 0;
  ended = 0;
  /** Also counts the calls that are not its own. */
  endedMeanwhile = 0;
  /** The most calls that were under way at once. */
  peak = 0;
  samples = 0;
  failures = 0;
  timeouts = 0;
  sum = 0;
  sumOfSquares = 0;

  constructor(readonly size: number) {}
}

/** A concurrency, and the mean cost there. */
interface Point {
  readonly concurrency: number;
  readonly cost: number;
}

/** Estimates how many calls an upstream can take at once. */
export class Capacity {
  /** Whether no knee is in sight, so that each quick call at the limit raises it. */
  isSearching = true;
  #limit = 0;
  #baseline: number | undefined;
  /** The cost in the latest round, or of the first call. */
  #recent: number | undefined;
  /** The variance of a call's cost, smoothed over rounds. */
  #variance: number | undefined;
  /** During a descent: where the cost was last seen to fall. */
  #descent: Point | undefined;
  #calmRounds = 0;
  #round: Round;

  constructor(
    private readonly min: number,
    private readonly max: number,
  ) {
    this.#setLimit(INITIAL_LIMIT);
    this.#round = new Round(INITIAL_LIMIT);
  }

  get limit(): number {
    return Math.round(this.#limit);
  }

  /** A call's latency when there is no queue, once one has been answered. */
  get usualLatency(): number | undefined {
    const cost = this.#baseline ?? this.#recent;
    return cost === undefined ? undefined : Math.exp(cost);
  }

  get recentLatency(): number | undefined {
    return this.#recent === undefined ? undefined : Math.exp(this.#recent);
  }

  /** Notes that a call begins, as one of `active`. Gives its round, if it is in one. */
  begin(active: number): Round | undefined {
    const round = this.#round;
    round.peak = Math.max(round.peak, active);
    if (round.begun >= round.size) return undefined;
    round.begun++;
    return round;
  }

  /** Notes the end of a call, with the round that `begin` gave it. */
  end(own: Round | undefined, ending: Ending, latency: number): void {
    const round = this.#round;
    if (ending === "answered") this.#recent ??= costOf(latency);
    if (ending === "timed out") this.isSearching = false;
    round.endedMeanwhile++;
    if (own === round) this.#count(round, ending, latency);
    if (round.ended < QUORUM * round.size && round.endedMeanwhile < OVERDUE * Math.max(round.size, round.peak)) return;
    if (round.samples > 0) this.#judge(round);
    const needed = Math.min(MAX_ROUND, Math.ceil((this.#variance ?? 0) / PRECISION ** 2));
    this.#round = new Round(Math.max(MIN_ROUND, needed, Math.min(this.limit, round.peak)));
  }

  /** Notes a call that was answered while others waited. Gives whether that raised the limit. */
  offerMore(latency: number): boolean {
    const usual = this.#baseline ?? this.#recent ?? 0;
    if (!this.isSearching || this.#limit >= this.max || costOf(latency) > usual + HEALTHY) return false;
    this.#setLimit(this.#limit + 1);
    return true;
  }

  #count(round: Round, ending: Ending, latency: number): void {
    round.ended++;
    if (ending === "unknown") return;
    let cost = costOf(latency);
    if (ending !== "answered") {
      cost = (this.#baseline ?? this.#recent ?? cost) + FAILURE_COST;
      round.failures++;
      if (ending === "timed out") round.timeouts++;
    }
    round.samples++;
    round.sum += cost;
    round.sumOfSquares += cost ** 2;
  }

  #judge(round: Round): void {
    const { samples, failures, sum, sumOfSquares } = round;
    const here: Point = { concurrency: Math.min(this.#limit, round.peak), cost: sum / samples };
    if (failures > samples / 2) return this.#cut(here, 1 / 2);

    const variance = Math.max(0, sumOfSquares - sum * here.cost) / Math.max(1, samples - 1);
    this.#variance = 0.75 * (this.#variance ?? variance) + 0.25 * variance;
    const error = Math.sqrt(this.#variance / samples);
    this.#recent = here.cost;
    const baseline = (this.#baseline ??= here.cost);
    if (this.#descent) return this.#descend(this.#descent, here, baseline, error);

    this.#baseline = Math.min(baseline, here.cost + error);
    const excess = here.cost - this.#baseline;
    if (excess > CONGESTED + error) {
      this.#descent = here;
      return this.#cut(here, BELOW_KNEE / Math.exp(excess));
    }
    this.#climb(round, excess - error);
  }

  #climb({ peak, samples, timeouts }: Round, excess: number): void {
    const isHealthy = excess < HEALTHY;
    const isTimingOut = timeouts > FEW_TIMEOUTS * samples;
    this.#calmRounds = isHealthy && !isTimingOut ? this.#calmRounds + 1 : 0;
    if (this.#calmRounds >= CALM_ROUNDS) this.isSearching = true;
    if (isTimingOut || peak < this.limit) return;
    this.#setLimit(this.#limit * (isHealthy ? FAST_GROWTH : SLOW_GROWTH));
  }

  #descend(above: Point, here: Point, baseline: number, error: number): void {
    const margin = NOTICEABLE + error;
    const isAtMin = this.limit <= this.min;
    const excess = here.cost - baseline;
    if (excess < -margin) this.#baseline = here.cost;
    const isAtBaseline = excess < HEALTHY + error && (excess >= -margin || isAtMin);
    const hasFallen = here.cost < above.cost - margin;

    if (isAtBaseline) {
      const knee = above.concurrency / Math.exp(Math.max(0, above.cost - here.cost));
      this.#descent = undefined;
      this.#setLimit(Math.min(above.concurrency, knee * ABOVE_KNEE));
    } else if (!hasFallen && (isAtMin || here.concurrency <= NO_EFFECT * above.concurrency)) {
      // The upstream has become slower for everyone.
      this.#baseline = here.cost;
      this.#descent = undefined;
      this.isSearching = true;
      this.#setLimit(above.concurrency);
    } else {
      if (hasFallen) this.#descent = here;
      this.#cut(here, Math.min(1 / 2, BELOW_KNEE / Math.exp(excess)));
    }
  }

  #cut(from: Point, factor: number): void {
    this.isSearching = false;
    this.#calmRounds = 0;
    this.#setLimit(from.concurrency * Math.max(DEEPEST_CUT, Math.min(LIGHTEST_CUT, factor)));
  }

  #setLimit(limit: number): void {
    this.#limit = Math.max(this.min, Math.min(this.max, limit));
  }
}
