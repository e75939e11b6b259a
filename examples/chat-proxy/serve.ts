import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { createAdaptorServer } from "@hono/node-server";
import type { Hono } from "hono";
import { Try } from "tryline";

/** Serves an app on the loopback interface until it is cancelled. Closing the connections then cancels their Streams. */
export const serve = (app: Hono, port: number): Try<void, never> =>
  Try.using(
    async () => {
      const server = createAdaptorServer({ fetch: app.fetch }) as Server;
      await once(server.listen(port, "127.0.0.1"), "listening");
      return server;
    },
    (server) => {
      console.log(`Listening on http://127.0.0.1:${(server.address() as AddressInfo).port}`);
      return Try.sleep(Infinity);
    },
    (server) => server.close().closeAllConnections(),
  );
