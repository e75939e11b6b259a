import { Baseline, type Sample } from "./baseline.js";
import { costOf, Round, type Ending } from "./round.js";

// The arithmetic of `adaptiveLimit`. It has no timers and no fibers. bench/overload.js shows what a change to it does.
//
// Up to some concurrency an upstream's latency stays at its baseline. Beyond it calls only queue there, and latency grows
// in proportion. So the limit climbs until latency shows a queue, and then descends by halves until that queue is empty,
// which measures the baseline afresh. Clients that share an upstream see the same latency, and so descend together.
//
// Latency also rises when an upstream has just become slower. A descent learns that when halving has no effect. A client
// that has had room to spare holds a trial first: it raises its limit, and sheds nothing if latency then stays level.

// Costs above the baseline.
/** 1.25 times the latency, which shows no queue. */
const HEALTHY = 0.22;
/** 1.65 times the latency, which starts a descent. */
const CONGESTED = 0.5;
/** What a transient failure counts as. A sixth of the calls failing is like congestion. */
const FAILURE_COST = 3;
/** The least change of cost that is taken for one. */
const NOTICEABLE = 0.15;
/** So many standard errors undercut the baseline, which is itself about two above the truth. */
const UNDERCUT_ERRORS = 4;

/** A round has enough calls to bring the standard error of its cost down to this. */
const PRECISION = 0.1;
const MIN_ROUND = 5;
const MAX_ROUND = 200;
/** Precision is given up where a round would last for more latencies than this. */
const MAX_ROUND_LATENCIES = 15;

const INITIAL_LIMIT = 4;
/** A round at the limit raises it by this share, once more for each healthy round in a row. */
const GROWTH_SHARE = 0.03;
/** And by this much, which evens out the shares of clients. */
const GROWTH_CALLS = 0.2;
/** More healthy rounds than this in a row start a search. */
const CALM_ROUNDS = 4;
/** After a descent, the limit goes back to this share of the one at which the cost last fell. */
const RETURN_SHARE = 0.75;
/** A descent goes no lower than this share of the concurrency at which the cost last fell. */
const DEEPEST_SHARE = 0.3;
/** For how many latencies a higher cost must last to become the baseline. Other clients have descended by then. */
const DOUBT_LATENCIES = 45;

/** The bounds of `#spareRounds`. So a trial needs a hundred rounds with room to spare after a cut, and ends with four without. */
const MIN_SPARE_ROUNDS = -100;
const MAX_SPARE_ROUNDS = 4;
/** A trial leaves this much room above the concurrency that the higher latency needs, up to `MAX_RAISE` times as much. */
const HEADROOM = 1.5;
const MAX_RAISE = 4;

/** What a round found. */
interface Reading extends Sample {
  readonly time: number;
  readonly concurrency: number;
  /** Its cost above the baseline, and the standard error of that. */
  readonly excess: number;
  readonly error: number;
}

interface Descent {
  /** Where the cost was last seen to fall. */
  above: Reading;
  lowest: Reading | undefined;
}

interface Trial {
  /** The first round at the raised limit. */
  first: Reading | undefined;
}

const hasLasted = (first: Reading, last: Reading): boolean =>
  last.time - first.time >= DOUBT_LATENCIES * Math.exp(last.cost);

/** Estimates how many calls an upstream can take at once. */
export class Capacity {
  #limit = 0;
  #round = new Round(MIN_ROUND);
  readonly #baseline = new Baseline();
  /** Whether a descent has failed to get below the baseline. */
  #isBaselineTried = false;
  /** The cost in the latest round, or of the first call. */
  #recent: number | undefined;
  /** Whether no queue is in sight, so that each quick call at the limit raises it. */
  #isSearching = true;
  #calmRounds = 0;
  /** Rounds that stayed below the limit, less those that reached it. */
  #spareRounds = 0;
  #descent: Descent | undefined;
  #trial: Trial | undefined;

  constructor(
    private readonly min: number,
    private readonly max: number,
  ) {
    this.#setLimit(INITIAL_LIMIT);
  }

  get limit(): number {
    return Math.round(this.#limit);
  }

  /** A call's latency when there is no queue, once one has been answered. */
  get usualLatency(): number | undefined {
    const cost = this.#usualCost;
    return cost === undefined ? undefined : Math.exp(cost);
  }

  get recentLatency(): number | undefined {
    return this.#recent === undefined ? undefined : Math.exp(this.#recent);
  }

  get #usualCost(): number | undefined {
    return this.#baseline.cost ?? this.#recent;
  }

  /** Notes that a call begins, as one of `active`. Gives its round, if it is in one. */
  begin(active: number): Round | undefined {
    return this.#round.begin(active) ? this.#round : undefined;
  }

  /** Notes the end of a call, with the round that `begin` gave it. */
  end(own: Round | undefined, ending: Ending, latency: number, now: number): void {
    const round = this.#round;
    let cost = costOf(latency);
    if (ending === "answered") this.#recent ??= cost;
    else cost = (this.#usualCost ?? cost) + FAILURE_COST;
    if (ending === "timed out") this.#isSearching = false;
    round.end(own === round, ending, cost);
    if (!round.isOver) return;

    if (round.samples > 0) this.#judge(round, now);
    const needed = Math.ceil(this.#baseline.variance / PRECISION ** 2);
    const affordable = Math.min(MAX_ROUND, MAX_ROUND_LATENCIES * this.limit);
    this.#round = new Round(Math.max(MIN_ROUND, Math.min(needed, affordable), Math.min(this.limit, round.peak)));
  }

  /** Notes a call that was answered while others waited. Gives whether that raised the limit. */
  offerMore(latency: number): boolean {
    if (!this.#isSearching || this.#limit >= this.max) return false;
    if (costOf(latency) > (this.#usualCost ?? 0) + HEALTHY) return false;
    this.#setLimit(this.#limit + 1);
    return true;
  }

  #judge(round: Round, time: number): void {
    const { cost, samples, failures } = round;
    const concurrency = Math.min(this.#limit, round.peak);
    if (failures > samples / 2) return this.#halve(concurrency);

    this.#recent = cost;
    const excess = this.#baseline.add({ cost, samples }, round.variance);
    const here: Reading = { cost, samples, time, concurrency, excess, error: this.#baseline.errorOf(round) };
    if (this.#descent) return this.#descend(this.#descent, here);
    if (excess <= CONGESTED + here.error) return this.#climb(round, here);
    if (failures === 0 && this.#spareRounds > 0 && this.#passesTrial(round, here)) return;
    this.#descent = { above: here, lowest: undefined };
    this.#halve(concurrency);
  }

  #climb({ peak, isTimingOut }: Round, { excess, error }: Reading): void {
    const hasRoom = peak < this.limit;
    this.#trial = undefined;
    this.#spareRounds = hasRoom
      ? Math.min(MAX_SPARE_ROUNDS, this.#spareRounds + 1)
      : Math.max(MIN_SPARE_ROUNDS, this.#spareRounds - 1);
    this.#calmRounds = excess < HEALTHY + error && !isTimingOut ? this.#calmRounds + 1 : 0;
    if (this.#calmRounds === 0) this.#isSearching = false;
    if (this.#calmRounds > CALM_ROUNDS) this.#isSearching = true;
    if (hasRoom || isTimingOut) return;
    this.#setLimit(this.#limit * (1 + GROWTH_SHARE * (1 + Math.min(CALM_ROUNDS, this.#calmRounds))) + GROWTH_CALLS);
  }

  /** Begins or goes on with a trial. An overloaded upstream fails it: its latency goes on rising, or calls still wait. */
  #passesTrial({ peak }: Round, here: Reading): boolean {
    const trial = this.#trial;
    if (!trial) {
      this.#trial = { first: undefined };
      const needed = here.concurrency * Math.min(MAX_RAISE, HEADROOM * Math.exp(here.excess));
      this.#setLimit(Math.max(this.#limit, needed));
      return true;
    }
    const first = (trial.first ??= here);
    const rise = here.cost - first.cost - here.error - first.error;
    if (!hasLasted(first, here)) return rise < HEALTHY;
    if (rise >= NOTICEABLE || peak >= this.limit) return false;
    this.#raiseBaseline(here);
    this.#trial = undefined;
    return true;
  }

  #descend(descent: Descent, here: Reading): void {
    const { above } = descent;
    const { concurrency, excess, error } = here;
    const isAtMin = this.limit <= this.min;
    const hasFallen = here.cost < above.cost - NOTICEABLE - error;
    // A baseline that is untried, or that has just been undercut, may have a queue in it.
    const mayFallFurther =
      hasFallen && !isAtMin && (!this.#isBaselineTried || excess < -NOTICEABLE - UNDERCUT_ERRORS * error);
    if (excess < NOTICEABLE + error && !mayFallFurther) {
      this.#isBaselineTried = true;
      return this.#endDescent(RETURN_SHARE * above.concurrency);
    }

    if (!descent.lowest || here.cost < descent.lowest.cost) descent.lowest = here;
    if (hasFallen) descent.above = here;
    if (hasFallen || (!isAtMin && concurrency > DEEPEST_SHARE * above.concurrency)) return this.#halve(concurrency);
    if (!hasLasted(above, here)) return;
    this.#raiseBaseline(descent.lowest);
    this.#endDescent(above.concurrency);
  }

  #raiseBaseline(reading: Reading): void {
    this.#baseline.raiseTo(reading);
    this.#isBaselineTried = false;
  }

  #endDescent(limit: number): void {
    this.#descent = undefined;
    this.#setLimit(limit);
  }

  #halve(concurrency: number): void {
    this.#isSearching = false;
    this.#calmRounds = 0;
    this.#spareRounds = MIN_SPARE_ROUNDS;
    this.#trial = undefined;
    this.#setLimit(concurrency / 2);
  }

  #setLimit(limit: number): void {
    this.#limit = Math.max(this.min, Math.min(this.max, limit));
  }
}
