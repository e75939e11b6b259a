import { ExponentialBackoff, handleAll, retry, timeout, TimeoutStrategy, wrap } from "cockatiel";
import { incrementAsync, RETRIES, TIMEOUT } from "../jobs.js";

// Its users make a policy once, and pass each call to it.
const policy = wrap(
  retry(handleAll, { maxAttempts: RETRIES, backoff: new ExponentialBackoff() }),
  timeout(TIMEOUT, TimeoutStrategy.Aggressive),
);

export const guarded = () => policy.execute(() => incrementAsync(0));
