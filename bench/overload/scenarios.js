// What a budget and an adaptive limit must do. A scenario is given `{ rate, latency, clients, seed }`, for a server that
// does `rate` calls a second, and gives its checks as `{ what, value, holds }`.
import { adaptiveLimit, bulkhead, retryBudget } from "tryline";
import { measure, simulate, SPREADS } from "./simulate.js";

const TIMEOUT = 1_000;
const FOLLOW = 10_000;

/** The ways to call the server. Each is called once for each client. */
export const CLIENTS = {
  noRetries: (call) => ({ step: call.timeout(TIMEOUT) }),
  plainRetry: (call) => ({ step: call.timeout(TIMEOUT).retry(1) }),
  budget: (call) => ({ step: call.timeout(TIMEOUT).retry({ retries: 1, budget: retryBudget() }) }),
  bulkhead: (concurrency) => (call) => ({ step: call.timeout(TIMEOUT).pipe(bulkhead({ concurrency, queue: 0 })) }),
  adaptive(call, timeout = TIMEOUT) {
    const limiter = adaptiveLimit();
    return { step: call.timeout(timeout).pipe(limiter), limiter };
  },
};

/** An adaptive client whose timeout allows for calls that take `times` as long. */
const patient = (times) => (call) => CLIENTS.adaptive(call, times * TIMEOUT);

const percent = (share) => `${(100 * share).toFixed(share > 0.99 ? 2 : 0)}%`;
const atLeast = (what, share, least) => ({ what, value: percent(share), holds: share >= least });
const atMost = (what, amount, most, unit) => ({
  what,
  value: Number.isFinite(amount) ? `${Number(amount.toFixed(1))}${unit}` : "beyond the run",
  holds: amount <= most,
});

export const workersOf = ({ rate, latency }) => (rate * latency) / 1_000;

/** A time in which the server could do enough calls for a figure. */
const spanOf = ({ rate, latency }) => Math.max(200 * latency, (2_000 * 1_000) / rate);

/** How long a limit is given to follow. A fast server is given less, since its calls take long to simulate. */
const followOf = ({ latency }) => Math.min(FOLLOW, 250 * latency);

const steady = (setting, changes) => () => ({ workers: workersOf(setting), latency: setting.latency, ...changes });

export const OUTAGE = { from: 2_000, to: 10_000 };

/** The server stalls for 8 s, and keeps what it is sent meanwhile. */
export function simulateOutage(setting, load, client, duration) {
  const [before, after] = [steady(setting)(), steady(setting, { stalledUntil: OUTAGE.to })()];
  const server = (time) => (time < OUTAGE.from ? before : after);
  return simulate({ ...setting, server, rateAt: () => load * setting.rate, duration, client });
}

/** The first whole second after the outage from which over 95% succeed in each second. */
function recoveryOf({ calls }, duration) {
  const seconds = Array.from({ length: Math.ceil(duration / 1_000) }, () => ({ all: 0, ok: 0 }));
  for (const { began, outcome } of calls) {
    const second = seconds[Math.floor(began / 1_000)];
    second.all++;
    if (outcome === "ok") second.ok++;
  }
  // Random arrivals can overrun a small server later too, so what counts is the first good stretch.
  const isGood = ({ all, ok }) => ok >= 0.95 * all;
  const first = seconds.findIndex((_, at) => at >= OUTAGE.to / 1_000 && seconds.slice(at, at + 3).every(isGood));
  return first < 0 ? Infinity : first;
}

const outage = (load) => async (setting) => {
  const drain = ((OUTAGE.to - OUTAGE.from) * load) / (1 - load);
  const duration = OUTAGE.to + drain * (1 + 30 / Math.sqrt(setting.rate)) + 5_000;
  const without = recoveryOf(await simulateOutage(setting, load, CLIENTS.noRetries, duration), duration);
  const longer = without * 1_000 + FOLLOW + 3_000;
  const budgeted = recoveryOf(await simulateOutage(setting, load, CLIENTS.budget, longer), longer);
  return [atMost("later by", budgeted - without, FOLLOW / 1_000, " s")];
};

async function randomFailures(setting) {
  const rateAt = () => setting.rate / 2;
  const duration = (20_000 * 1_000) / rateAt();
  const server = steady(setting, { failing: 0.01 });
  const result = await simulate({ ...setting, server, rateAt, duration, client: CLIENTS.budget });
  return [atLeast("succeed", measure(result, 0, duration).success, 0.999)];
}

/** Checks of the calls in a span, against a capacity and the p99 of a server with no queue. */
function checksOf(result, from, span, capacity, unloaded, when = "") {
  const { goodput, p99 } = measure(result, from, from + span);
  return [atLeast(`goodput${when}`, goodput / capacity, 0.9), atMost(`p99${when}`, p99 / unloaded, 5, "×")];
}

const overload =
  (load, spread = SPREADS.narrow) =>
  async (setting) => {
    const [from, span] = [followOf(setting), spanOf(setting)];
    const run = { ...setting, spread, client: patient(spread.unloaded), duration: from + span };
    const result = await simulate({ ...run, server: steady(setting), rateAt: () => load * setting.rate });
    return checksOf(result, from, span, setting.rate, setting.latency * spread.unloaded);
  };

/** A client that comes late finds the others' queue at the server, and must not take it for the usual latency. */
async function lateClients(setting) {
  const joining = 2 * followOf(setting);
  const [from, span] = [joining + followOf(setting), 2 * spanOf(setting)];
  const run = { ...setting, joining, client: CLIENTS.adaptive, duration: from + span };
  const result = await simulate({ ...run, server: steady(setting), rateAt: () => 2 * setting.rate });
  return checksOf(result, from, span, setting.rate, setting.latency);
}

/** The server comes to take three times as long over a call, and does as many a second as before. */
const slowdown = (load) => async (setting) => {
  const [at, follow, span] = [followOf(setting), followOf(setting), spanOf(setting)];
  const slower = { ...setting, latency: 3 * setting.latency };
  const server = (time) => steady(time < at ? setting : slower)();
  const run = { ...setting, server, client: patient(3), duration: at + follow + span };
  const result = await simulate({ ...run, rateAt: () => load * setting.rate });
  if (load < 1) return [atMost("shed", measure(result, 0, run.duration).shed, 0, "")];
  return checksOf(result, at + follow, span, setting.rate, slower.latency);
};

/** Three phases: the server's workers, half of them, and twice as many. */
export function simulateChanges(setting, client, phase) {
  const states = [1, 0.5, 2].map((share) => steady(setting, { workers: share * workersOf(setting) })());
  const server = (time) => states[Math.min(2, Math.floor(time / phase))];
  return simulate({ ...setting, server, rateAt: () => 3 * setting.rate, duration: 3 * phase, client });
}

async function capacityChanges(setting) {
  const [follow, span] = [followOf(setting), spanOf(setting)];
  const phase = follow + span;
  const result = await simulateChanges(setting, CLIENTS.adaptive, phase);
  return [
    ...checksOf(result, phase + follow, span, setting.rate / 2, setting.latency, " at half"),
    ...checksOf(result, 2 * phase + follow, span, setting.rate * 2, setting.latency, " at double"),
  ];
}

/** From some time on, a share of the calls is never answered, however few are sent. */
const timeouts = (losing) => async (setting) => {
  const from = followOf(setting);
  const duration = from + Math.max(5 * TIMEOUT, spanOf(setting));
  const [before, after] = [steady(setting)(), steady(setting, { losing })()];
  const server = (time) => (time < from ? before : after);
  const result = await simulate({
    ...setting,
    server,
    rateAt: () => 2 * setting.rate,
    duration,
    client: CLIENTS.adaptive,
  });
  // No client can know of a timeout before the first has come.
  const [healthy, losses] = [measure(result, from / 2, from + TIMEOUT), measure(result, from + TIMEOUT, duration)];
  return [atMost("highest limit", Math.max(...losses.limits) / Math.max(...healthy.limits), 1, "×")];
};

const lightLoad = (spread) => async (setting) => {
  const duration = 3 * spanOf(setting);
  const run = { ...setting, spread, client: patient(spread.unloaded), duration };
  const result = await simulate({ ...run, server: steady(setting), rateAt: () => 0.3 * setting.rate });
  return [atMost("shed", measure(result, 0, duration).shed, 0, "")];
};

// Where the policies are known to fall short. docs/resilience.md gives the reasons.

/** Each client's reserve of ten retries is work that the server must get through in its spare time. */
const reservesTakeLong = (load) => (setting) =>
  10 * setting.clients >= (FOLLOW / 1_000) * (1 - load) * setting.rate * 0.99;
/** No limit is below 1, and a limit of 1 or 2 has no fine steps. */
const isCrowded = (share) => (setting) => setting.clients > 1 && share * workersOf(setting) < 3 * setting.clients;
/** A round of calls takes several seconds. */
const isSlow = ({ rate }) => rate <= 10;
/** One of many clients has little say in the latency, and few calls to judge it by. */
const isOneOfMany = ({ rate, clients }) => rate >= 10_000 && clients >= 100;
/** A short queue already doubles the latency of a hit, so a lone client descends early. */
const isAloneOnLarge = ({ rate, clients }) => rate >= 10_000 && clients === 1;
const anyOf =
  (...limits) =>
  (setting) =>
    limits.some((isBeyond) => isBeyond(setting));

/** `isBeyond` says where a miss is expected. */
export const SCENARIOS = {
  outage50: { title: "Outage at 50% load: recovery", run: outage(0.5), isBeyond: reservesTakeLong(0.5) },
  outage90: {
    title: "Outage at 90% load: recovery",
    run: outage(0.9),
    isBeyond: reservesTakeLong(0.9),
  },
  failures: { title: "1% random failures", run: randomFailures },
  twice: { title: "Twice capacity", run: overload(2), isBeyond: isCrowded(1) },
  tenTimes: { title: "Ten times capacity", run: overload(10), isBeyond: isCrowded(1) },
  changes: { title: "Capacity halves, then doubles", run: capacityChanges, isBeyond: isCrowded(0.5) },
  late: { title: "Clients join late", run: lateClients, isBeyond: anyOf(isCrowded(1), isOneOfMany) },
  slower: { title: "Latency triples", run: slowdown(2), isBeyond: anyOf(isCrowded(1), isSlow) },
  wide: { title: "Latency varies widely", run: overload(2, SPREADS.wide), isBeyond: anyOf(isCrowded(1), isSlow) },
  twoSpeeds: {
    title: "Quick hits and slow misses",
    run: overload(2, SPREADS.twoSpeeds),
    isBeyond: anyOf(isCrowded(1), isSlow, isAloneOnLarge),
  },
  someTimeouts: { title: "A fifth of the calls time out", run: timeouts(0.2), isBeyond: isCrowded(1) },
  allTimeouts: { title: "All calls time out", run: timeouts(1) },
  light: { title: "30% load", run: lightLoad(SPREADS.narrow) },
  lightSlower: { title: "30% load, latency triples", run: slowdown(0.3) },
  lightWide: { title: "30% load, latency varies widely", run: lightLoad(SPREADS.wide), isBeyond: isOneOfMany },
};
