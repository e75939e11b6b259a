// Drives examples/gateway with autocannon while its orders upstream is killed and brought back, several times.
// It exits with 1 unless every request is answered, the gateway recovers, its heap stays flat and it shuts down cleanly.
// Usage: node bench/gateway.js [outages]
import assert from "node:assert/strict";
import autocannon from "autocannon";
import { GATEWAY, STAND_IN, start } from "./gateway/processes.js";

const OUTAGES = Number(process.argv[2] ?? 4);
/** Outages before the heap is first read, which fill the cache and let the compiler settle. */
const WARM_UP = 2;
const BATCH = 3_000;
const CONNECTIONS = 25;
/** More users than the cache holds. */
const USERS = 5_000;
/** Less than one kept error or response for each request would add. */
const MAX_BYTES_PER_REQUEST = 100;
assert(Number.isInteger(OUTAGES) && OUTAGES >= 1 && OUTAGES <= 100, "outages must be a whole number from 1 to 100");

setTimeout(() => assert.fail("The drive did not end in time"), (WARM_UP + OUTAGES) * 120_000).unref();

const users = await start(STAND_IN);
let orders = await start(STAND_IN);
const gateway = await start(GATEWAY, { USERS_URL: users.url, ORDERS_URL: orders.url });

const statuses = {};
let sent = 0;
let slowest = 0;
let user = 0;

/** Sends one batch, calls `midway` in the thick of it, and gives how many replies were not a 200. */
async function drive(midway) {
  const setupRequest = (request) => ({ ...request, path: `/accounts/${user++ % USERS}` });
  const options = { url: gateway.url, amount: BATCH, connections: CONNECTIONS, timeout: 30, sampleInt: 50 };
  const load = autocannon({ ...options, bailout: 1, requests: [{ setupRequest }] });
  let answered = 0;
  let event;
  load.on("response", (_client, status) => {
    statuses[status] = (statuses[status] ?? 0) + 1;
    if (++answered === BATCH / 3) event = midway?.();
  });
  const { errors, timeouts, non2xx, latency } = await load;
  await event;
  sent += BATCH;
  slowest = Math.max(slowest, latency.max);
  assert.deepEqual({ answered, errors, timeouts }, { answered: BATCH, errors: 0, timeouts: 0 });
  return non2xx;
}

async function outage() {
  assert((await drive(() => orders.stop("SIGKILL"))) > 0, "The outage was not felt");
  let failed = await drive(async () => (orders = await start(STAND_IN, { PORT: orders.port })));
  for (const deadline = Date.now() + 30_000; failed > 0; failed = await drive()) {
    assert(Date.now() < deadline, "The gateway did not recover");
  }
}

async function sample() {
  const heap = await gateway.ask("heap");
  console.log(`${String(sent).padStart(8)} requests, heap ${(heap / 2 ** 20).toFixed(2)} MiB`);
  return { heap, sent };
}

for (let count = 0; count < WARM_UP; count++) await outage();
const first = await sample();
let last;
for (let count = 0; count < OUTAGES; count++) last = await outage().then(sample);

const growth = (last.heap - first.heap) / (last.sent - first.sent);
console.log(`All ${sent} requests were answered, the slowest in ${slowest} ms: ${JSON.stringify(statuses)}`);
console.log(`The heap changed by ${growth.toFixed(1)} bytes a request`);
assert(growth < MAX_BYTES_PER_REQUEST, "The heap grows");
assert(statuses[503] > 0, "The circuit never opened");
const unexpected = Object.keys(statuses).filter((status) => !/^(200|50[234])$/.test(status));
assert.deepEqual(unexpected, []);

const exits = await Promise.all([gateway, users, orders].map(({ stop }) => stop("SIGTERM")));
assert.deepEqual(
  exits.flatMap(([code]) => code),
  [143, 143, 143],
);
