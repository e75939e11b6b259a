// Clients and a server on the virtual clock. Every result follows from the settings alone.
import { Try } from "tryline";
import { virtualClock } from "tryline/testing";

/** A seeded source of numbers between 0 and 1 (Park and Miller's). */
function randomFrom(seed) {
  let state = (seed * 1_234_567) % 2_147_483_647;
  return () => (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;
}

const normal = (random) => Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());

/** `draw` gives what a call's service time is multiplied by, with a mean of 1. A p99 is compared with `unloaded`. */
export const SPREADS = {
  narrow: { draw: (random) => 0.9 + 0.2 * random(), unloaded: 1 },
  /** Log-normal: the slowest in a hundred takes ten times the median. `unloaded` is that p99. */
  wide: { draw: (random) => Math.exp(normal(random) - 0.5), unloaded: 6.2 },
  /** Nine quick hits to one slow miss. */
  twoSpeeds: { draw: (random) => (random() < 0.9 ? 0.2 : 8.2), unloaded: 8.2 },
};

/** The shortest time between two groups of arrivals, in milliseconds. */
const TICK = 0.05;

const DOWN = new Error("down");

/**
 * Workers that take calls first in, first out, and finish them even for a caller who has left. `stateAt(time)` gives
 * `{ workers, latency, stalledUntil?, failing?, losing? }`, the last two being shares of the calls.
 */
function serverOf(stateAt, spread, clock, random) {
  /** When each worker is next free, soonest first. */
  const freeAt = [];
  return Try.success().flatMap(() => {
    const now = clock.now();
    const { workers, latency, stalledUntil = 0, failing = 0, losing = 0 } = stateAt(now);
    // A new worker lets no call overtake those that wait.
    while (freeAt.length < workers) freeAt.unshift(freeAt[0] ?? 0);
    while (freeAt.length > workers) freeAt.shift();
    const end = Math.max(now, stalledUntil, freeAt.shift()) + latency * spread.draw(random);
    freeAt.splice(freeAt.findLastIndex((time) => time <= end) + 1, 0, end);
    if (random() < losing) return Try.sleep(Infinity);
    return random() < failing ? Try.sleep(end - now).flatMap(() => Try.failure(DOWN)) : Try.sleep(end - now);
  });
}

/**
 * Offers `rateAt(time)` calls a second, at random, for `duration` ms. `client(call)` is called once for each client,
 * and gives `{ step, limiter? }`. They join one by one over the first `joining` ms.
 * The result has each call's `{ began, latency, outcome }`, and the sum of the clients'
 * limits at a hundred even times.
 */
export async function simulate({ server, rateAt, duration, client, clients = 1, joining = 0, ...chance }) {
  const { spread = SPREADS.narrow, seed = 1 } = chance;
  const clock = virtualClock({ seed });
  const random = randomFrom(seed);
  const call = serverOf(server, spread, clock, randomFrom(seed + 1_000));
  const callers = Array.from({ length: clients }, () => client(call));
  const calls = [];
  const limits = [];
  let running = 0;

  function send(began) {
    const record = (outcome) => void calls.push({ began, latency: clock.now() - began, outcome });
    const present = began < joining ? Math.ceil((clients * began) / joining) : clients;
    const { step } = callers[Math.floor(random() * present)];
    const recorded = step.map(() => record("ok")).recover((error) => record(error.name));
    running++;
    void recorded.get({ clock }).then(() => running--);
  }

  await Try.gen(function* () {
    // Each timer costs a turn of the event loop, so the calls of a busy client arrive a few at a time.
    for (let now = 0, next = 0; now < duration; now = clock.now()) {
      if (now >= (limits.length * duration) / 100) {
        limits.push({ time: now, limit: callers.reduce((sum, { limiter }) => sum + (limiter?.stats.limit ?? 0), 0) });
      }
      for (; next <= now; next -= (Math.log(random()) * 1_000) / rateAt(now)) send(now);
      yield* Try.sleep(Math.max(next - now, TICK));
    }
    while (running > 0) yield* Try.sleep(1_000);
  }).get({ clock });
  return { calls, limits };
}

/** Figures for the calls that began from `from` up to `to`. Goodput is the successes a second that ended then. */
export function measure({ calls, limits }, from, to) {
  const isInSpan = (time) => time >= from && time < to;
  const begun = calls.filter(({ began }) => isInSpan(began));
  const latencies = begun.filter(({ outcome }) => outcome === "ok").map(({ latency }) => latency);
  const answered = calls.filter(({ began, latency, outcome }) => outcome === "ok" && isInSpan(began + latency));
  latencies.sort((a, b) => a - b);
  return {
    success: latencies.length / begun.length,
    goodput: (answered.length * 1_000) / (to - from),
    p99: latencies[Math.floor(latencies.length * 0.99)] ?? Infinity,
    shed: begun.filter(({ outcome }) => outcome === "OverloadedError").length,
    limits: limits.filter(({ time }) => isInSpan(time)).map(({ limit }) => limit),
  };
}
