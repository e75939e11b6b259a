// Soaks the built tryline/http: `npm run build && node bench/soak.js [requests] [fetch|undici]`. Exits 1 if a check fails.
// 64 runs at a time call a loopback server that fails 30% of requests in mixed ways, and a tenth are cancelled.
import { once } from "node:events";
import { createServer } from "node:http";
import { setTimeout as sleep } from "node:timers/promises";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { DecodeError, http, HttpError, NetworkError, TimeoutError } from "tryline/http";

const TOTAL = Number(process.argv[2] ?? 20_000);
const TRANSPORT = process.argv[3] ?? "fetch";
const CONCURRENCY = 64;
const ROUNDS = 5;
/** undici keeps a pool of idle connections, which varies with the load. A leak grows by hundreds each round. */
const MAX_SOCKETS = 3 * CONCURRENCY;
const MAX_GROWTH = 3 * 2 ** 20;

if (!Number.isInteger(TOTAL) || TOTAL < ROUNDS) throw new RangeError(`requests must be a whole number from ${ROUNDS}`);
if (!["fetch", "undici"].includes(TRANSPORT)) throw new RangeError("the transport must be fetch or undici");
setFlagsFromString("--expose-gc");
const collect = runInNewContext("gc");

let seed = 1;
const random = () => (seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647;

const LARGE = Buffer.alloc(200_000, "x");
const FAULTS = [
  (response) => response.writeHead(503).end('{"error":"busy"}'),
  (response) => response.writeHead(500).write(LARGE),
  (response) => response.writeHead(404).end(),
  (response) => response.destroy(),
  (response) => response.socket.resetAndDestroy(),
  (response) => response.writeHead(200, { "content-length": 99 }).write("{", () => response.destroy()),
  (response) => response.writeHead(200).write("{"),
  () => {},
  (response) => response.end("<html>"),
  (response) => response.write(LARGE),
];

const posts = new Uint8Array(TOTAL);
let [sockets, unanswered] = [0, 0];
const server = createServer((request, response) => {
  const id = Number(request.url.split("/").at(-1));
  if (request.method === "POST") posts[id]++;
  unanswered++;
  response.on("close", () => unanswered--);
  request.resume();
  if (random() < 0.3) FAULTS[Math.floor(random() * FAULTS.length)](response);
  else response.end(JSON.stringify({ id }));
});
server.on("connection", (socket) => {
  sockets++;
  socket.on("close", () => sockets--);
});
await once(server.listen(0, "127.0.0.1"), "listening");

const api = http.create({
  baseUrl: `http://127.0.0.1:${server.address().port}`,
  timeout: 400,
  retry: { retries: 2, delay: 1 },
  maxBytes: 100_000,
  transport: TRANSPORT === "undici" ? (await import("tryline/undici")).undiciTransport() : undefined,
});
const DECLARED = [HttpError, NetworkError, TimeoutError, DecodeError];
const tally = { answered: 0, cancelled: 0, wrong: 0 };

/** Makes one run, and names how it ended. */
async function outcomeOf(id) {
  const controller = new AbortController();
  if (random() < 0.1) setTimeout(() => controller.abort(id), random() * 20);
  const options = { params: { id } };
  const request = id % 3 ? api.get("/items/:id", options) : api.post("/items/:id", { ...options, json: { id } });
  // Half have a later deadline and retry too, which must not repeat a POST either.
  const chain = id % 2 ? request.json() : request.json().timeout(300).retry({ retries: 1, delay: 1 });
  const result = await chain.run({ signal: controller.signal });
  if (result.ok) return result.value?.id === id ? "answered" : "wrong";
  if (result.cancelled) return result.error.cause === id ? "cancelled" : "wrong";
  return DECLARED.find((kind) => result.error instanceof kind)?.name ?? "wrong";
}

const samples = [];
let started = 0;
for (let round = 1; round <= ROUNDS; round++) {
  const worker = async () => {
    while (started < (TOTAL * round) / ROUNDS) {
      const outcome = await outcomeOf(started++);
      tally[outcome] = (tally[outcome] ?? 0) + 1;
    }
  };
  await Promise.all(Array.from({ length: CONCURRENCY }, worker));
  // Counted before collecting, since fetch closes a forgotten body when it is collected.
  await sleep(300);
  const sample = { runs: started, sockets, unanswered };
  // fetch frees a request in stages, through finalizers.
  for (let pass = 0; pass < 4; pass++) await sleep(50).then(() => collect());
  samples.push({ ...sample, heap: process.memoryUsage().heapUsed });
}
server.close().closeAllConnections();

console.table(samples);
console.log(tally);
const checks = {
  "every run gave its own answer, its own cancellation or a declared failure": tally.wrong === 0,
  "no POST was repeated": posts.every((count) => count <= 1),
  "no connection was left holding a reply": samples.every((sample) => sample.unanswered === 0),
  "open sockets stayed bounded": samples.every((sample) => sample.sockets <= MAX_SOCKETS),
  "the heap ended flat": samples.at(-1).heap - samples[1].heap < MAX_GROWTH,
};
for (const [claim, holds] of Object.entries(checks)) console.log(holds ? "ok    " : "FAILED", claim);
process.exitCode = Object.values(checks).every(Boolean) ? 0 : 1;
