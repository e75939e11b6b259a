/** Counts one outcome at the time `now`, and says whether a breaker should open. */
export type Tally = (failed: boolean, now: number) => boolean;

/** Trips at `limit` failures in a row. */
export function consecutive(limit: number): Tally {
  let failures = 0;
  return (failed) => {
    failures = failed ? failures + 1 : 0;
    return failures >= limit;
  };
}

/** How many parts a window has. Outcomes leave it one part at a time, which bounds the memory. */
const PARTS = 100;

/** Trips when the last `window` milliseconds had at least `minimumCalls` outcomes, and at least `rate` of them failed. */
export function windowed(rate: number, window: number, minimumCalls: number): Tally {
  const parts: { readonly start: number; calls: number; failures: number }[] = [];
  let calls = 0;
  let failures = 0;
  return (failed, now) => {
    for (let oldest = parts[0]; oldest && now - oldest.start >= window; oldest = parts[0]) {
      calls -= oldest.calls;
      failures -= oldest.failures;
      parts.shift();
    }
    let latest = parts.at(-1);
    if (!latest || now - latest.start >= window / PARTS) {
      latest = { start: now, calls: 0, failures: 0 };
      parts.push(latest);
    }
    latest.calls++;
    latest.failures += Number(failed);
    calls++;
    failures += Number(failed);
    return calls >= minimumCalls && failures / calls >= rate;
  };
}
