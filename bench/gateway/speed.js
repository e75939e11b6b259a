// The requests a second of examples/gateway, beside the same service on Effect and on ky with cockatiel. They take turns.
// The load and the upstreams need cores too, so it also gives each service's own CPU time for a request.
// Usage: node bench/gateway/speed.js [rounds] [requests in a round]
import assert from "node:assert/strict";
import autocannon from "autocannon";
import { median } from "../time.js";
import { GATEWAY, STAND_IN, start } from "./processes.js";

const [ROUNDS = 7, AMOUNT = 5_000] = process.argv.slice(2).map(Number);
assert(Number.isInteger(ROUNDS) && ROUNDS >= 1 && ROUNDS <= 100, "rounds must be a whole number from 1 to 100");
assert(Number.isInteger(AMOUNT) && AMOUNT >= 100 && AMOUNT <= 100_000, "requests must be from 100 to 100,000");
const WARM_ROUNDS = 2;
const CONNECTIONS = 25;

const SERVICES = {
  tryline: [GATEWAY],
  "tryline, with fetch": [GATEWAY, { "tryline/undici": "./bench/gateway/services/no-undici.js" }],
  "Effect, with fetch": ["bench/gateway/services/effect.js"],
  "ky, cockatiel and lru-cache": ["bench/gateway/services/ky-cockatiel.js"],
};

/** Four requests in five are for a user whom the cache holds. */
const idOf = (count) => (count % 5 === 0 ? 1_000 + count : count % 100);

async function drive(service) {
  const setupRequest = (request) => ({ ...request, path: `/accounts/${idOf(service.sent++)}` });
  const verifyBody = (body) =>
    /^{"user":{"id":"(\d+)","name":"User \1"},"orders":\[{"id":"A1","total":25}]}$/.test(body);
  const options = { url: service.url, amount: AMOUNT, connections: CONNECTIONS, sampleInt: 10, verifyBody };
  const [cpu, began] = [await service.ask("cpu"), performance.now()];
  const { errors, non2xx, mismatches } = await autocannon({ ...options, requests: [{ setupRequest }] });
  const rate = (AMOUNT * 1_000) / (performance.now() - began);
  assert.deepEqual({ errors, non2xx, mismatches }, { errors: 0, non2xx: 0, mismatches: 0 }, `${service.name} failed`);
  return { rate, cpu: ((await service.ask("cpu")) - cpu) / AMOUNT };
}

const upstream = await start(STAND_IN);
const services = [];
for (const [name, [file, alias]] of Object.entries(SERVICES)) {
  const server = await start(file, { USERS_URL: upstream.url, ORDERS_URL: upstream.url }, alias);
  services.push({ ...server, name, sent: 0, rounds: [] });
}
for (let round = 0; round < WARM_ROUNDS + ROUNDS; round++) {
  for (let turn = 0; turn < services.length; turn++) {
    const service = services[(round + turn) % services.length];
    service.rounds.push(await drive(service));
  }
}
await Promise.all([...services, upstream].map(({ stop }) => stop("SIGKILL")));

const figureOf = ({ rounds }, name) => median(rounds.slice(WARM_ROUNDS).map((round) => round[name]));
const [ours] = services;
console.log(
  "| Gateway | Requests a second | tryline's, as a multiple | CPU for a request | As a multiple of tryline's |",
);
console.log("|---|--:|--:|--:|--:|");
for (const service of services) {
  const [rate, cpu] = [figureOf(service, "rate"), figureOf(service, "cpu")];
  const [faster, dearer] = [figureOf(ours, "rate") / rate, cpu / figureOf(ours, "cpu")].map((ratio) =>
    ratio.toFixed(2),
  );
  console.log(`| ${service.name} | ${rate.toFixed(0)} | ${faster}× | ${cpu.toFixed(0)} µs | ${dearer}× |`);
}
