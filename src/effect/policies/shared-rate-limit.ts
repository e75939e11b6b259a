import { act, declared, fail, onward, ours, UNIT, type Fiber, type Node, type RunClock } from "../../runtime/index.js";
import { checkAtLeast, checkCount, checkOptions, reject } from "../arguments.js";
import { libraryError } from "../errors/library.js";
import { DEFAULT_QUEUE, queueIsFull, Shedder, type OverloadedError } from "./gate.js";
import { declareIdleCheck } from "./idle.js";
import { NEVER_RESETS, read, waitAfterGrant } from "./limiter-answers.js";
import { Queue } from "./queue.js";
import { policy, type Policy } from "./policy.js";
import { withStats } from "./stats.js";

/** The store behind a `sharedRateLimit` failed or did not answer, so the call was not made. Its error is the `cause`. */
export class LimiterUnavailableError extends /* @__PURE__ */ libraryError("LimiterUnavailableError") {
  /** The call never began, so it is safe to try again. */
  readonly retryable = true;
}

/** The limiter and the limits of a `sharedRateLimit`. */
export interface SharedRateLimitOptions {
  /** A limiter from rate-limiter-flexible, such as a `RateLimiterRedis`. Its `points` and `duration` are the limit. */
  readonly limiter: { consume(key: string | number): PromiseLike<unknown> };
  /** Names the limit. Processes that use one store and one key share it. */
  readonly key: string | number;
  /** How many calls may wait for a later window in this process. Default 1,000,000. */
  readonly queue?: number | undefined;
  /** How long the limiter may take to answer, in milliseconds. Default 2,000. */
  readonly timeout?: number | undefined;
}

/** What `sharedRateLimit` gives. */
export interface SharedLimiter extends Policy<OverloadedError | LimiterUnavailableError> {
  /** The calls that wait now, and how many in all were granted a point, were rejected, or failed with the store. */
  readonly stats: {
    readonly queued: number;
    readonly granted: number;
    readonly rejected: number;
    readonly failures: number;
  };
}

interface Settings extends SharedRateLimitOptions {
  readonly queue: number;
  readonly timeout: number;
}

/** Requests for one point each, sent together. A point goes to whoever is first in the queue when it comes. */
interface Round {
  readonly deadline: number;
  unanswered: number;
}

const WHERE = "sharedRateLimit";

/** The most requests in a round, so that a healthy store answers them all well within the timeout. */
const MAX_ROUND = 500;

/**
 * The calls of this process that wait for points, first in, first out.
 *
 * A refused request still counts in the store, and a client that is offline saves requests up to send later. So there
 * is one round at a time, no larger than the room last heard of, and none while the window is known to be full.
 */
class Waiters {
  readonly #fibers = new Queue<Fiber>();
  readonly shedder = new Shedder(WHERE);
  /** How many calls have had a point, and how many have failed for want of an answer. */
  readonly counts = { granted: 0, failures: 0 };
  #size = 0;
  #latestClock: RunClock | undefined;
  #room = 1;
  #fullUntil = -Infinity;
  #round: Round | undefined;
  /** Set exactly while someone waits: for the round's deadline, or else for the next window. */
  #clearTimer: (() => void) | undefined;

  constructor(private readonly settings: Settings) {}

  get size(): number {
    return this.#size;
  }

  get isIdle(): boolean {
    return this.#size === 0 && (this.#latestClock?.now() ?? 0) >= this.#fullUntil;
  }

  /** For an action: suspends a fiber until it has a point. */
  join(fiber: Fiber): Node | undefined {
    this.#latestClock = fiber.clock;
    if (this.#size >= this.settings.queue && fiber.clock.now() < this.#fullUntil) {
      return this.shedder.shed(fiber, queueIsFull(this.settings.queue));
    }
    const queued = this.#fibers.add(fiber);
    fiber.wait(() => {
      this.#fibers.remove(queued);
      if (--this.#size === 0) this.#disarm();
    });
    if (++this.#size === 1) this.#advance();
    return undefined;
  }

  #disarm(): void {
    this.#clearTimer?.();
    this.#clearTimer = undefined;
  }

  /** Waits for the next window, or else for a round. */
  #advance(): void {
    const clock = this.#fibers.first?.item.clock;
    if (!clock) return;
    this.#disarm();
    const { timeout } = this.settings;
    const now = clock.now();
    if (now < this.#fullUntil) {
      this.#clearTimer = clock.timer(() => this.#advance(), Math.ceil(this.#fullUntil - now));
      return;
    }
    // A round outlives callers that were cancelled, and serves those who come next.
    const current = this.#round && now < this.#round.deadline ? this.#round : undefined;
    const round = current ?? { deadline: now + timeout, unanswered: Math.min(this.#size, this.#room) };
    this.#round = round;
    this.#clearTimer = clock.timer(() => this.#giveUp(`did not answer in ${timeout} ms`), round.deadline - now);
    if (!current) this.#send(round, clock);
  }

  #send(round: Round, clock: RunClock): void {
    const { limiter, key, queue } = this.settings;
    const heed = (handle: (answer: unknown) => void) => (answer: unknown) => {
      if (this.#round !== round) return;
      handle(answer);
      if (--round.unanswered > 0) return;
      this.#round = undefined;
      if (this.#size > queue && clock.now() < this.#fullUntil) {
        this.#dismiss(queue, (fiber) => this.shedder.shed(fiber, queueIsFull(queue)));
      }
      this.#advance();
    };
    const granted = heed((answer) => {
      const remaining = read(answer, "remainingPoints");
      this.#room = remaining.length > 0 ? Math.max(1, Math.min(MAX_ROUND, ...remaining)) : 1;
      const wait = waitAfterGrant(limiter, answer);
      if (wait > 0) this.#fullUntil = Math.max(this.#fullUntil, clock.now() + wait);
      const first = this.#fibers.first?.item;
      if (first) this.counts.granted++;
      first?.resume(UNIT);
    });
    const refused = heed((answer) => this.#refused(answer, clock));
    for (let count = round.unanswered; count > 0; count--) {
      new Promise((resolve) => resolve(limiter.consume(key))).then(granted, refused);
    }
  }

  /** The limiter rejects both when it has no room and when its store fails. */
  #refused(answer: unknown, clock: RunClock): void {
    const waits = read(answer, "msBeforeNext");
    if (waits.length === 0) return this.#giveUp("failed", { cause: answer });
    this.#room = 1;
    if (waits.includes(NEVER_RESETS)) {
      return this.#dismiss(0, (fiber) => this.shedder.shed(fiber, "the limit is used up and never resets"));
    }
    this.#fullUntil = Math.max(this.#fullUntil, clock.now() + Math.max(1, ...waits));
  }

  /** Fails all who wait, since asking for each in turn would add their timeouts up. */
  #giveUp(what: string, options?: { cause: unknown }): void {
    this.#round = undefined;
    this.#room = 1;
    this.counts.failures += this.#size;
    const failure = fail(declared(ours(new LimiterUnavailableError(`${WHERE}: the limiter ${what}`, options))));
    this.#dismiss(0, () => failure);
  }

  /** Ends the wait of all but the first `kept`. */
  #dismiss(kept: number, failureOf: (fiber: Fiber) => Node): void {
    for (let queued = this.#fibers.first; queued; queued = queued.next) {
      if (kept-- <= 0) queued.item.resume(failureOf(queued.item));
    }
  }
}

/**
 * Keeps the calls of many processes under one limit, in the fixed windows of a rate-limiter-flexible limiter. Calls
 * wait their turn, and one that finds the queue full fails with `OverloadedError`. If the limiter's store fails or
 * does not answer, every waiting call fails with `LimiterUnavailableError`.
 *
 * @example
 * const limiter = new RateLimiterRedis({ storeClient: redis, points: 100, duration: 1 });
 * const github = sharedRateLimit({ limiter, key: "github" });
 * http.get(url).json().pipe(github);
 */
export function sharedRateLimit(options: SharedRateLimitOptions): SharedLimiter {
  const { limiter, key, queue = DEFAULT_QUEUE, timeout = 2_000 } = checkOptions(WHERE, options);
  if (typeof limiter?.consume !== "function") reject(WHERE, "limiter", "a limiter with a consume method", limiter);
  if (typeof key !== "string" && typeof key !== "number") reject(WHERE, "key", "a string or a number", key);
  checkCount(WHERE, "queue", queue, 0);
  checkAtLeast(WHERE, "timeout", timeout, 1);
  const waiters = new Waiters({ limiter, key, queue, timeout });
  const awaitPoint = act((fiber) => waiters.join(fiber));
  declareIdleCheck(() => waiters.isIdle);
  return withStats(
    policy<OverloadedError | LimiterUnavailableError>(WHERE, undefined, (_fiber, source) => onward(awaitPoint, source)),
    () => ({ queued: waiters.size, rejected: waiters.shedder.rejected, ...waiters.counts }),
  );
}
