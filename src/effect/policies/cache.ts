import { act, readyValue } from "../../runtime/index.js";
import { checkAtLeast, checkCount, checkFunction, checkOptions } from "../arguments.js";
import type { ErrorOf, Step, ValueOf } from "../step.js";
import { fromNode, type Try } from "../try.js";
import { Store } from "./cache-store.js";
import { checkKey, type Primitive } from "./keys.js";
import { withStats } from "./stats.js";

/** How long and how much a `cache` keeps. */
export interface CacheOptions {
  /** How long a value is kept from when it was loaded, in milliseconds. With 0, callers only share loads. Default `Infinity`. */
  readonly ttl?: number | undefined;
  /** How many values are kept. The least recently used goes first. Default 100,000. */
  readonly max?: number | undefined;
  /** For how many milliseconds past `ttl` a value is still given at once, while it is refreshed in the background. Default 0. */
  readonly staleWhileRevalidate?: number | undefined;
  /** For how many milliseconds past `ttl` a value stands in for a load that fails, unless with `transient: false`. Default 0. */
  readonly staleIfError?: number | undefined;
}

/** A loader whose results are kept. */
export interface Cached<Key, A, E = Error> {
  /** A Try of the value for `key`. The cache is read when it runs. */
  (key: Key): Try<A, E>;
  /** Forgets the value for `key`. A load that is running still answers its callers, but is not kept. */
  invalidate(key: Key): void;
}

/** What `cache` gives. */
export interface CachedLoader<Key, A, E = Error> extends Cached<Key, A, E> {
  /** Forgets the value for `key` if `isOutdated` holds for it. A load that is running is left alone. */
  invalidateIf(key: Key, isOutdated: (value: A) => boolean): void;
  /** The values held and the loads running; the calls answered at once and those that waited; stale values given; loads that failed. */
  readonly stats: {
    readonly size: number;
    readonly active: number;
    readonly hits: number;
    readonly misses: number;
    readonly stale: number;
    readonly failures: number;
  };
}

const WHERE = "cache";

/**
 * Keeps the successes of a loader. Callers of one key share one load, which runs in its first caller's async context
 * and is cancelled only when all of them have left. `ttl` may be a function of the value.
 *
 * @example
 * const user = cache((id: string) => api.get("/users/:id", { params: { id } }).json(), { ttl: 60_000 });
 * await user("42").get();
 */
export function cache<Key extends Primitive | void, S extends Step<unknown, unknown>>(
  load: (key: Key) => S | PromiseLike<S>,
  options?: Omit<CacheOptions, "ttl"> & { readonly ttl?: number | ((value: ValueOf<S>) => number) | undefined },
): CachedLoader<Key, ValueOf<S>, ErrorOf<S>> {
  checkFunction(WHERE, "load", load);
  const { ttl = Infinity, max = 100_000, staleWhileRevalidate = 0, staleIfError = 0 } = checkOptions(WHERE, options);
  if (typeof ttl !== "function") checkAtLeast(WHERE, "ttl", ttl, 0);
  checkCount(WHERE, "max", max, 0);
  checkAtLeast(WHERE, "staleWhileRevalidate", staleWhileRevalidate, 0);
  checkAtLeast(WHERE, "staleIfError", staleIfError, 0);
  const store = new Store({ load, ttl, max, staleWhileRevalidate, staleIfError });
  const { entries, flights, counts } = store;

  const cached = (key: Key): Try<ValueOf<S>, ErrorOf<S>> => {
    checkKey(WHERE, key);
    return fromNode(act((fiber) => store.read(fiber, key), undefined, WHERE, load));
  };
  cached.invalidate = (key: Key): void => {
    flights.delete(checkKey("invalidate", key));
    entries.delete(key);
  };
  cached.invalidateIf = (key: Key, isOutdated: (value: ValueOf<S>) => boolean): void => {
    checkFunction("invalidateIf", "its second argument", isOutdated);
    const entry = entries.peek(checkKey("invalidateIf", key));
    if (entry && isOutdated(readyValue(entry.node))) entries.delete(key);
  };
  return withStats(cached, () => ({ size: entries.size, active: flights.size, ...counts }));
}
