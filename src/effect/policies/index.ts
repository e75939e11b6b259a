export { bulkhead, type BulkheadOptions } from "./bulkhead.js";
export { cache, type Cached, type CacheOptions } from "./cache.js";
export { circuitBreaker, CircuitOpenError } from "./circuit-breaker.js";
export type { CircuitBreaker, CircuitBreakerOptions, CircuitState } from "./circuit-breaker.js";
export { OverloadedError } from "./gate.js";
export { hedge, type HedgeOptions } from "./hedge.js";
export type { Policy } from "./policy.js";
export { rateLimit, type RateLimitOptions } from "./rate-limit.js";
export { LimiterUnavailableError, sharedRateLimit, type SharedRateLimitOptions } from "./shared-rate-limit.js";
