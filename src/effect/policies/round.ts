// A call's cost is the logarithm of its latency, so that a few very slow calls do not decide a round, and a difference
// of costs is a ratio of latencies.

/** Added to each latency. Differences below a millisecond say more about this process than about the upstream. */
const RESOLUTION_MS = 1;

export const costOf = (latency: number): number => Math.log(latency + RESOLUTION_MS);

/** How a call ended. `"unknown"` is for one that says nothing about the upstream. */
export type Ending = "answered" | "failed" | "timed out" | "unknown";

/** A round whose calls hang ends when this many times its size have ended since it began. */
const OVERDUE = 5;
/** The share of timeouts that a healthy upstream may have. */
const FEW_TIMEOUTS = 0.02;

/** The calls that began next after a change of an adaptive limit, and so show its effect. */
export class Round {
  /** The most calls that were under way at once. */
  peak = 0;
  samples = 0;
  failures = 0;
  #begun = 0;
  #ended = 0;
  #sum = 0;
  #sumOfSquares = 0;
  // These two also count the calls that are not its own.
  #endedMeanwhile = 0;
  #timeoutsMeanwhile = 0;

  constructor(private readonly size: number) {}

  /** Notes that a call begins, as one of `active`. Gives whether it is one of the round's own. */
  begin(active: number): boolean {
    this.peak = Math.max(this.peak, active);
    return ++this.#begun <= this.size;
  }

  end(isOwn: boolean, ending: Ending, cost: number): void {
    this.#endedMeanwhile++;
    if (ending === "timed out") this.#timeoutsMeanwhile++;
    if (!isOwn) return;
    this.#ended++;
    if (ending === "unknown") return;
    if (ending !== "answered") this.failures++;
    this.samples++;
    this.#sum += cost;
    this.#sumOfSquares += cost ** 2;
  }

  get isOver(): boolean {
    if (this.#ended === this.size || this.failures > this.size / 2) return true;
    return this.#endedMeanwhile >= OVERDUE * Math.max(this.size, this.peak);
  }

  get isTimingOut(): boolean {
    return this.#timeoutsMeanwhile > FEW_TIMEOUTS * this.#endedMeanwhile;
  }

  /** The mean cost of its calls. */
  get cost(): number {
    return this.#sum / this.samples;
  }

  get variance(): number {
    return Math.max(0, this.#sumOfSquares - this.#sum * this.cost) / Math.max(1, this.samples - 1);
  }
}
