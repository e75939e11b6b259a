import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";

/** What consumers/runtimes/scenario.js gives on every platform. */
export const SCENARIO = {
  chain: { state: 1, value: "ADA" },
  posted: { sum: 3 },
  missing: ["HttpError", 404, { reason: "no such path" }],
  garbled: "DecodeError",
  cut: "NetworkError",
  slow: "TimeoutError",
  cancelled: ["enough", 1],
  endless: "TimeoutError",
  deep: 100_000,
  resource: ["used", "released"],
  tagged: "42",
  streamed: [2, 4, 6],
  breaker: "CircuitOpenError",
};

/** The loopback server that the scenario calls. Under /files it also serves the folder `dir`, for browsers. */
export async function startUpstream(dir) {
  let calls = 0;
  const server = createServer(async (request, response) => {
    const send = (status, body, type = "application/json") =>
      response.writeHead(status, { "content-type": type }).end(body);
    const { pathname } = new URL(request.url, "http://127.0.0.1");
    if (pathname === "/users/7") return ++calls < 3 ? send(503) : send(200, '{"name":"Ada"}');
    if (pathname === "/echo") return send(200, await text(request));
    if (pathname === "/garbled") return send(200, "{");
    if (pathname === "/cut")
      return response.writeHead(200, { "content-length": 9 }).write("{", () => response.destroy());
    if (pathname === "/slow") return;
    if (pathname === "/moved") return response.writeHead(307, { location: "/echo" }).end();
    const file = pathname.startsWith("/files/") && (await readFile(join(dir, pathname.slice(7))).catch(() => false));
    if (file) return send(200, file, pathname.endsWith(".html") ? "text/html" : "text/javascript");
    send(404, '{"reason":"no such path"}');
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => server.close().closeAllConnections(),
  };
}
