// Stands in for either upstream, to try the gateway out. It knows the users whose id is a number.
// With WORKERS and LATENCY it can be overloaded: it does that many calls at once, each in that many milliseconds.
import { bulkhead, Try } from "tryline";
import { runMain } from "tryline/node";
import { serve, type Reply } from "./server.js";

function answer(url = ""): Reply {
  if (url.startsWith("/orders?")) return { status: 200, body: [{ id: "A1", total: 25 }] };
  const id = /^\/users\/(\d+)$/.exec(url)?.[1];
  return id ? { status: 200, body: { id, name: `User ${id}` } } : { status: 404, body: { error: "Not found" } };
}

const { PORT = 0, WORKERS, LATENCY = 0 } = process.env;

// Like most servers, it goes on with a call whose client has left.
const work = WORKERS
  ? Try.sleep(Number(LATENCY))
      .pipe(bulkhead({ concurrency: Number(WORKERS), queue: Infinity }))
      .recover("OverloadedError", () => undefined)
      .uncancellable()
  : Try.success();

runMain(serve(({ url }) => work.map(() => answer(url)), { host: "127.0.0.1", port: Number(PORT), drain: 1_000 }));
