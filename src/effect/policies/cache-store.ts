import {
  cancelledBy,
  declared,
  fail,
  flatMap,
  onCatch,
  ours,
  show,
  succeed,
  UNIT,
  UNWANTED,
} from "../../runtime/index.js";
import type { Callback, Failure, Fiber, Node, OnEnd, RootFiber, RunClock } from "../../runtime/index.js";
import { checkDuration } from "../arguments.js";
import { TimeoutError } from "../errors/library.js";
import { inBackground } from "./background.js";
import { Flight, type Purpose } from "./flight.js";
import { Lru } from "./lru.js";
import { isTransient } from "./transient.js";

interface Entry {
  readonly key: unknown;
  /** Gives the value. */
  readonly node: Node;
  readonly expires: number;
  /** Whether a failure to refresh it has been reported. One report is enough for an outage. */
  hasReported: boolean;
}

interface Settings {
  readonly load: Callback;
  readonly ttl: number | ((value: never) => number);
  readonly max: number;
  readonly staleWhileRevalidate: number;
  readonly staleIfError: number;
}

const WHERE = "cache";

/** How long a refresh that nobody waits for may take. */
const REFRESH_LIMIT = 30_000;

/** The values and the running loads of one cache. */
export class Store {
  readonly entries = new Lru<Entry>();
  readonly flights = new Map<unknown, Flight>();
  readonly counts = { hits: 0, misses: 0, stale: 0, failures: 0 };
  /** How long past its expiry a value can still be of use. */
  readonly #grace: number;

  constructor(readonly settings: Settings) {
    this.#grace = Math.max(settings.staleWhileRevalidate, settings.staleIfError);
  }

  /** For an action: gives the value for `key`, or suspends the fiber for it. */
  read(fiber: Fiber, key: unknown): Node | undefined {
    const entry = this.entries.use(key);
    if (entry === undefined) return this.#miss(fiber, key);
    // Reading the clock is a large part of a hit.
    if (entry.expires === Infinity) return this.#hit(entry);

    const now = fiber.clock.now();
    this.#trim(now);
    if (now < entry.expires) return this.#hit(entry);
    if (now < entry.expires + this.settings.staleWhileRevalidate) {
      this.counts.stale++;
      if (!this.flights.has(key)) this.#refresh(fiber, entry);
      return this.#hit(entry);
    }
    if (now < entry.expires + this.settings.staleIfError) fiber.push(this.#fallbackTo(entry));
    else this.entries.delete(key);
    return this.#miss(fiber, key);
  }

  keep(key: unknown, value: unknown, ttl: number, now: number): void {
    if (ttl + this.#grace > 0) this.entries.set({ key, node: succeed(value), expires: now + ttl, hasReported: false });
    else this.entries.delete(key);
    this.#trim(now);
  }

  #hit(entry: Entry): Node {
    this.counts.hits++;
    return entry.node;
  }

  #miss(fiber: Fiber, key: unknown): Node | undefined {
    this.counts.misses++;
    const running = this.flights.get(key);
    if (running) return running.join(fiber);
    const { flight } = new KeyLoad(this, fiber, key, undefined);
    flight.join(fiber);
    flight.start();
    return undefined;
  }

  #refresh(fiber: Fiber, entry: Entry): void {
    const { flight } = new KeyLoad(this, fiber, entry.key, entry);
    flight.hold();
    flight.start();
  }

  /** A frame that gives a stale value for a transient failure, unless it has been invalidated or grown too old meanwhile. */
  #fallbackTo(entry: Entry): Node {
    return onCatch(UNIT, (failure, { clock }) => {
      const isUsable =
        this.entries.peek(entry.key) === entry && clock.now() < entry.expires + this.settings.staleIfError;
      if (!isUsable || !isTransient(failure.error)) return fail(failure);
      this.counts.stale++;
      return entry.node;
    });
  }

  /** Drops the least recently used entries while there are too many, or they are of no more use. */
  #trim(now: number): void {
    const { entries } = this;
    for (let oldest = entries.oldest; oldest !== undefined; oldest = entries.oldest) {
      if (entries.size <= this.settings.max && now < oldest.expires + this.#grace) return;
      entries.delete(oldest.key);
    }
  }
}

/** The load of one key. With a `stale` entry it is a refresh, which belongs to the cache and not to a caller. */
class KeyLoad implements Purpose {
  readonly flight: Flight;
  readonly #clock: RunClock;
  #ttl = 0;

  constructor(
    private readonly store: Store,
    private readonly starter: Fiber,
    private readonly key: unknown,
    private readonly stale: Entry | undefined,
  ) {
    this.#clock = starter.clock;
    this.flight = new Flight(this);
    store.flights.set(key, this.flight);
  }

  prepare(onEnd: OnEnd): RootFiber {
    const node = this.#withTtl(flatMap(succeed(this.key), this.store.settings.load));
    if (!this.stale) return this.starter.detach(node, onEnd);
    return inBackground(this.starter, node, onEnd, { limit: REFRESH_LIMIT, stop: (cause) => this.#stop(cause) });
  }

  close(failure: Failure | undefined, value: unknown): void {
    const { store, key } = this;
    if (failure && !failure.cancelled) this.#failed(failure);
    if (store.flights.get(key) !== this.flight) return;
    store.flights.delete(key);
    if (!failure) store.keep(key, value, this.#ttl, this.#clock.now());
  }

  describe(): string {
    return show(this.key);
  }

  /** A user's `ttl` is a step of the load, so that what it throws is the load's failure. */
  #withTtl(loaded: Node): Node {
    const { ttl } = this.store.settings;
    if (typeof ttl === "number") {
      this.#ttl = ttl;
      return loaded;
    }
    return flatMap(loaded, (value: never) => {
      this.#ttl = checkDuration(WHERE, "the result of ttl", ttl(value));
      return succeed(value);
    });
  }

  /** Ends a refresh, unless a caller has come to wait for it. */
  #stop(cause: "limit" | "exit"): void {
    if (cause === "exit" || this.flight.hasWaiters) return this.flight.letGo(UNWANTED);
    const error = ours(new TimeoutError(`${WHERE}: a refresh timed out after ${REFRESH_LIMIT} ms`));
    this.#failed(declared(error));
    this.flight.letGo(cancelledBy(error));
  }

  #failed(failure: Failure): void {
    const { stale } = this;
    this.store.counts.failures++;
    if (!stale || stale.hasReported || this.flight.hasWaiters) return;
    stale.hasReported = true;
    this.starter.report(failure);
  }
}
