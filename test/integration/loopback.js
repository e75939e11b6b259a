import { once } from "node:events";
import { createServer } from "node:net";

export const HOST = "127.0.0.1";

/** A port for a server that cannot choose its own. */
export async function freePort() {
  const server = createServer().listen(0, HOST);
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}
