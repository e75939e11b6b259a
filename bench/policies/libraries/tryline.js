import { bulkhead, cache, circuitBreaker, Try } from "tryline";
import {
  CONCURRENCY,
  COOLDOWN,
  FAILURES,
  knownKey,
  loadOne,
  MAX,
  newKey,
  QUEUE,
  RETRIES,
  TIMEOUT,
  TTL,
} from "../jobs.js";

const cacheWith = (ttl) => cache((key) => Try.of(() => loadOne(key)), { max: MAX, ttl });
const [lasting, expiring, churning] = [undefined, TTL, TTL].map(cacheWith);

export const cacheHit = () => lasting(knownKey()).get();
export const cacheHitTtl = () => expiring(knownKey()).get();
export const cacheMiss = () => churning(newKey()).get();

const breaker = circuitBreaker({ failures: FAILURES, cooldown: COOLDOWN });
const limit = bulkhead({ concurrency: CONCURRENCY, queue: QUEUE });

export const stacked = () => Try.of(loadOne).timeout(TIMEOUT).pipe(breaker, limit).retry(RETRIES).get();
