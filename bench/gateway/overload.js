// Overloads the orders upstream of examples/gateway on real sockets, and then that of a gateway with plain retries.
// It exits with 1 unless the example stays up and the other does not.
// Usage: node bench/gateway/overload.js
import assert from "node:assert/strict";
import { Agent, get } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { measure } from "../overload/simulate.js";
import { GATEWAY, STAND_IN, start } from "./processes.js";

// A slow upstream, so that a small or busy machine is not the bottleneck.
const [WORKERS, LATENCY] = [36, 250];
const CAPACITY = (WORKERS * 1_000) / LATENCY;

/** Each has a load as a share of capacity, lasts `duration` ms, and is judged on its last `JUDGED`. */
const SCENARIOS = [
  { title: "Twice capacity", load: 2, duration: 26_000 },
  { title: "85% load, after a stall of 4 s", load: 0.85, duration: 26_000, stall: { from: 2_000, to: 6_000 } },
];
const JUDGED = 10_000;

setTimeout(() => assert.fail("The drive did not end in time"), 280_000).unref();

/** Sends requests at a steady rate, whatever becomes of the earlier ones. */
async function offer(url, rate, duration) {
  // An idle connection is dropped before the server would close it, which could cross with a request.
  const agent = new Agent({ keepAlive: true, timeout: 2_000 });
  const origin = performance.now();
  const now = () => performance.now() - origin;
  const send = (id) =>
    new Promise((resolve) => {
      const began = now();
      const end = (outcome) => resolve({ began, latency: now() - began, outcome });
      const request = get(`${url}/accounts/${id}`, { agent }, (response) =>
        response.resume().on("close", () => end(response.statusCode === 200 ? "ok" : response.statusCode)),
      );
      request.on("error", () => end("unanswered"));
    });
  const calls = [];
  for (; now() < duration; await sleep(2)) {
    while (calls.length < (now() * rate) / 1_000) calls.push(send(calls.length % 100));
  }
  return Promise.all(calls).finally(() => agent.destroy());
}

async function run(file, { load, duration, stall }) {
  const [users, orders] = await Promise.all([start(STAND_IN), start(STAND_IN, { WORKERS, LATENCY })]);
  const gateway = await start(file, { USERS_URL: users.url, ORDERS_URL: orders.url });
  if (stall) {
    setTimeout(orders.signal, stall.from, "SIGSTOP");
    setTimeout(orders.signal, stall.to, "SIGCONT");
  }
  const calls = await offer(gateway.url, load * CAPACITY, duration);
  await Promise.all([gateway, users, orders].map(({ stop }) => stop("SIGKILL")));
  const { goodput, p99 } = measure({ calls, limits: [] }, duration - JUDGED, duration);
  const unanswered = calls.filter(({ outcome }) => outcome === "unanswered").length;
  return { share: goodput / (Math.min(1, load) * CAPACITY), p99: p99 / LATENCY, unanswered };
}

const cellOf = ({ share, p99 }) => `${(100 * share).toFixed(0)}%${p99 < Infinity ? `, p99 ${p99.toFixed(1)}×` : ""}`;

console.log("| Goodput, as a share of the most there could be | The example | Plain retries |\n|---|---|---|");
for (const scenario of SCENARIOS) {
  const ours = await run(GATEWAY, scenario);
  const plain = await run("bench/gateway/services/unguarded.js", scenario);
  console.log(`| ${scenario.title} | ${cellOf(ours)} | ${cellOf(plain)} |`);
  assert.equal(ours.unanswered, 0, "The example left requests unanswered");
  assert(ours.share >= 0.9 && ours.p99 <= 5, "The example did not stay up");
  assert(plain.share < 0.5, "The load was too light to tell");
}
