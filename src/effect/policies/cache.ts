import { act, flatMap, isObject, succeed, type Fiber, type Node } from "../../runtime/index.js";
import { checkAtLeast, checkCount, checkFunction, checkOptions, reject } from "../arguments.js";
import type { ErrorOf, Step, ValueOf } from "../step.js";
import { fromNode, type Try } from "../try.js";
import { Flight } from "./flight.js";
import { Queue, type QueueNode } from "./queue.js";

/** How long and how much a `cache` keeps. */
export interface CacheOptions {
  /** How long a value is kept from when it was loaded, in milliseconds. With 0, callers only share loads. Default `Infinity`. */
  readonly ttl?: number | undefined;
  /** How many values are kept. The least recently used goes first. Default 100,000. */
  readonly max?: number | undefined;
}

/** A loader whose results are kept. */
export interface Cached<Key, A, E = Error> {
  /** A Try of the value for `key`. The cache is read when it runs. */
  (key: Key): Try<A, E>;
  /** Forgets the value for `key`. A load that is running still answers its callers, but is not kept. */
  invalidate(key: Key): void;
}

type Primitive = string | number | bigint | boolean | symbol | null | undefined;

interface Entry {
  readonly key: unknown;
  readonly value: unknown;
  readonly expires: number;
}

const checkKey = <Key>(where: string, key: Key): Key =>
  isObject(key) ? reject(where, "key", "a primitive such as a string", key) : key;

/**
 * Keeps the successes of a loader. Callers of one key share one load, which runs in its first caller's async context
 * and is cancelled only when all of them have left.
 *
 * @example
 * const user = cache((id: string) => api.get("/users/:id", { params: { id } }).json(), { ttl: 60_000 });
 * await user("42").get();
 */
export function cache<Key extends Primitive | void, S extends Step<unknown, unknown>>(
  load: (key: Key) => S | PromiseLike<S>,
  options?: CacheOptions,
): Cached<Key, ValueOf<S>, ErrorOf<S>> {
  checkFunction("cache", "load", load);
  const { ttl = Infinity, max = 100_000 } = checkOptions("cache", options);
  checkAtLeast("cache", "ttl", ttl, 0);
  checkCount("cache", "max", max, 0);

  const flights = new Map<Key, Flight>();
  const nodes = new Map<unknown, QueueNode<Entry>>();
  /** The entries, least recently used first. */
  const byUse = new Queue<Entry>();

  function remove(key: unknown): Entry | undefined {
    const queued = nodes.get(key);
    if (!queued) return undefined;
    nodes.delete(key);
    byUse.remove(queued);
    return queued.item;
  }

  /** Makes an entry the most recently used, unless it has expired. Expired entries at the other end go too. */
  function keep(entry: Entry, now: number): boolean {
    const isFresh = now < entry.expires;
    if (isFresh) nodes.set(entry.key, byUse.add(entry));
    while (byUse.first && (nodes.size > max || byUse.first.item.expires <= now)) remove(byUse.first.item.key);
    return isFresh;
  }

  function read(fiber: Fiber, key: Key): Node | undefined {
    const { clock } = fiber;
    const entry = remove(key);
    if (entry && keep(entry, clock.now())) return succeed(entry.value);
    const running = flights.get(key);
    if (running) return running.join(fiber);

    const flight: Flight = new Flight(flatMap(succeed(key), load), fiber, (failure, value) => {
      if (flights.get(key) !== flight) return;
      flights.delete(key);
      const now = clock.now();
      if (!failure) keep({ key, value, expires: now + ttl }, now);
    });
    flights.set(key, flight);
    flight.join(fiber);
    flight.start();
    return undefined;
  }

  const cached = (key: Key): Try<ValueOf<S>, ErrorOf<S>> => {
    checkKey("cache", key);
    return fromNode(act((fiber) => read(fiber, key), undefined, "cache", load));
  };
  cached.invalidate = (key: Key): void => {
    flights.delete(checkKey("invalidate", key));
    remove(key);
  };
  return cached;
}
