interface TimeSource {
  now(): number;
}

/**
 * What keeps the time for `setTimeout`. That is `performance`, unless a test has faked the timers and left it alone.
 * Sinon, Jest and Vitest hang their clock on each fake. `node:test` marks its `Date`, and its fakes have other names.
 */
function timeSource(): TimeSource {
  const { clock } = setTimeout as { clock?: { performance?: TimeSource } };
  return clock?.performance ?? ("isMock" in Date && setTimeout.name !== "setTimeout" ? Date : performance);
}

let source: TimeSource | undefined;
let offset = 0;
let latest = 0;

/** The time in milliseconds, as the timers count it. The wall clock has no say, and it goes on from where it was when fakes come or go. */
export function now(): number {
  const current = timeSource();
  const time = current.now();
  // A whole number, so that fake times stay exact.
  if (current !== source) offset = Math.ceil(latest - time);
  source = current;
  return (latest = time + offset);
}
