// What the other versions of examples/gateway share: its schemas, its settings, and a server with no library.
import { createServer } from "node:http";
import { z } from "zod";

export const User = z.object({ id: z.string(), name: z.string() });
export const Orders = z.array(z.object({ id: z.string(), total: z.number() }));

export const { USERS_URL, ORDERS_URL } = process.env;
export const [DEADLINE, TIMEOUT, RETRY_DELAY] = [2_000, 700, 50];
export const [FAILURES, COOLDOWN, CONCURRENCY, QUEUE] = [5, 1_000, 32, 128];
export const [TTL, CACHED_USERS] = [30_000, 1_000];

/** Serves `loadAccount(id, signal)`. Any failure is a 502, since the benchmarks count only successes. */
export function serve(loadAccount) {
  const server = createServer(async (request, response) => {
    const reply = (status, body) =>
      response.writeHead(status, { "content-type": "application/json" }).end(JSON.stringify(body));
    const id = /^\/accounts\/([\w-]{1,64})(?:\?|$)/.exec(request.url)?.[1];
    if (id === undefined) return reply(404, { error: "No such route" });
    const controller = new AbortController();
    response.on("close", () => response.writableEnded || controller.abort());
    try {
      reply(200, await loadAccount(id, controller.signal));
    } catch {
      reply(502, { error: "An upstream failed" });
    }
  });
  server.listen(0, "127.0.0.1", () => console.log(`Listening on http://127.0.0.1:${server.address().port}`));
}
