import { bulkhead, circuitBreaker, ConsecutiveBreaker, ExponentialBackoff, handleAll } from "cockatiel";
import { retry, timeout, TimeoutStrategy, wrap } from "cockatiel";
import { CONCURRENCY, COOLDOWN, FAILURES, loadOne, QUEUE, RETRIES, TIMEOUT } from "../jobs.js";

const policy = wrap(
  retry(handleAll, { maxAttempts: RETRIES, backoff: new ExponentialBackoff() }),
  bulkhead(CONCURRENCY, QUEUE),
  circuitBreaker(handleAll, { halfOpenAfter: COOLDOWN, breaker: new ConsecutiveBreaker(FAILURES) }),
  timeout(TIMEOUT, TimeoutStrategy.Aggressive),
);

export const stacked = () => policy.execute(loadOne);
