// Uploads and downloads 1 GB through the built tryline/http, each in a process of its own, on both transports:
// `npm run build && node bench/http-memory.js [megabytes]`. Exits 1 if one goes over 150 MB of resident memory.
// That limit is for Node 20. Node 24 lets more garbage pile up, and goes over it even with a bare node:http download.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";

const LIMIT = 150e6;
const CHUNK = 64 * 1024;

const [megabytes = "1024", origin, transport, job] = process.argv.slice(2);
const size = Number(megabytes) * 2 ** 20;

/** Each chunk is new, as a file's would be, so that a client which holds on to them shows. */
async function* chunks() {
  for (let sent = 0; sent < size; sent += CHUNK) yield Buffer.alloc(CHUNK, "x");
}

async function count(stream) {
  let bytes = 0;
  for await (const chunk of stream) bytes += chunk.length;
  return bytes;
}

/** Each gives how many bytes arrived. */
const JOBS = {
  "upload from a generator": (api) => api.put("/", { body: chunks() }).json(),
  "upload from a Node stream": (api) => api.put("/", { body: Readable.from(chunks()) }).json(),
  download: (api, Try) => api.get("/").response(({ body }) => Try.of(() => count(body))),
};

async function transfer() {
  const [{ Try }, { http }] = await Promise.all([import("tryline"), import("tryline/http")]);
  const options = transport === "undici" ? { transport: (await import("tryline/undici")).undiciTransport() } : {};
  // The system's own peak would count the parent's memory too.
  let peak = 0;
  setInterval(() => (peak = Math.max(peak, process.memoryUsage.rss())), 2).unref();
  const bytes = await JOBS[job](http.create({ baseUrl: origin, timeout: 240_000, ...options }), Try).get();
  console.log(JSON.stringify({ bytes, peak: Math.max(peak, process.memoryUsage.rss()) }));
}

async function compare() {
  const server = createServer(async (request, response) => {
    if (request.method === "PUT") response.end(String(await count(request)));
    else await pipeline(chunks(), response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const own = [process.argv[1], megabytes, `http://127.0.0.1:${server.address().port}`];
  for (const name of ["fetch", "undici"]) {
    for (const title of Object.keys(JOBS)) {
      const { bytes, peak } = JSON.parse((await promisify(execFile)(process.execPath, [...own, name, title])).stdout);
      const holds = bytes === size && peak < LIMIT;
      console.log(
        holds ? "ok    " : "FAILED",
        `${name}, ${title}: ${bytes} bytes, at most ${Math.round(peak / 1e6)} MB resident`,
      );
      if (!holds) process.exitCode = 1;
    }
  }
  server.close();
}

await (origin ? transfer() : compare());
