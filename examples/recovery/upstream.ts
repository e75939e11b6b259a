import { once } from "node:events";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

/** Starts a flaky service on a free loopback port. Each path misbehaves in its own way. */
export async function startUpstream(): Promise<{ origin: string; close: () => void }> {
  let calls = 0;
  const server = createServer((request, response) => {
    if (request.url === "/down") response.writeHead(500).end();
    else if (request.url === "/empty") response.end("null");
    else if (++calls === 1) response.writeHead(503).end();
    else if (calls === 2) request.socket.destroy();
    else if (calls > 3) response.end(JSON.stringify({ name: "Ada", plan: "pro" }));
    // The third call gets no answer at all.
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    origin: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close: () => {
      server.close().closeAllConnections();
    },
  };
}
