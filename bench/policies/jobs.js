/** The jobs of the policies. Each library makes its cache, loader or policies once. ../suites.js says what a suite holds. */
export const JOBS = {
  cacheHit: { title: "a cache hit", size: 1, result: () => 1 },
  cacheHitTtl: { title: "a cache hit, with a ttl", size: 1, result: () => 1 },
  cacheMiss: { title: "a cache miss, with a ttl", size: 1, result: () => 1 },
  stacked: { title: "timeout, breaker, bulkhead and retry", size: 1, result: () => 1 },
  batch: { title: "100 keys in one batch", size: 100, result: (size) => size },
  batchOfRuns: { title: "100 keys in one batch, each awaited on its own", size: 100, result: (size) => size },
};

export const SCALES = [1, 10];

// The work is the same for every library.
export const loadOne = async () => 1;
export const loadMany = async (keys) => keys.map((key) => key + 1);
export const [MAX, TTL] = [1_000, 3_600_000];
export const [FAILURES, COOLDOWN, CONCURRENCY, QUEUE] = [5, 10_000, 10, 100];
export { last, range, RETRIES, TIMEOUT } from "../core/jobs.js";

let calls = 0;
/** One of a hundred keys, which all stay in a cache. */
export const knownKey = () => calls++ % 100;
/** A key that a cache has not had for long, if ever. */
export const newKey = () => calls++ % 1_000_000;
