// A JSON server as a Try: it listens while it runs, and drains when it is cancelled.
import { once } from "node:events";
import { createServer, type IncomingMessage, type OutgoingHttpHeaders, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { explain, Try } from "tryline";
import { requestSignal } from "tryline/node";

export interface Reply {
  readonly status: number;
  readonly headers?: OutgoingHttpHeaders;
  readonly body: unknown;
}

/** `never` says that every declared failure has been turned into a reply. */
export type Handler = (request: IncomingMessage) => Try<Reply, never>;

export interface ServeOptions {
  readonly host: string;
  readonly port: number;
  /** How long the requests under way at a shutdown may still take, in milliseconds. */
  readonly drain: number;
}

const BUG = { status: 500, headers: {}, body: JSON.stringify({ error: "Internal error" }) };

async function listen(handler: Handler, { host, port }: ServeOptions): Promise<Server> {
  const server = createServer((request, response) => {
    void Try.success(request)
      .flatMap(handler)
      .map((reply) => ({ ...reply, body: JSON.stringify(reply.body) }))
      .run({ signal: requestSignal(response) })
      .then((result) => {
        if (!result.ok && result.cancelled) return;
        if (!result.ok) console.error(explain(result));
        const { status, headers, body } = result.ok ? result.value : BUG;
        // A connection that is kept alive would hold up the shutdown.
        if (!server.listening) response.setHeader("connection", "close");
        response.writeHead(status, { "content-type": "application/json", ...headers }).end(body);
      });
  });
  await once(server.listen(port, host), "listening");
  return server;
}

/** Takes no more connections, and waits for the open ones. Those that are cut off have their runs cancelled. */
const close = (server: Server, drain: number): Try<unknown, never> =>
  Try.of(() => once(server.close(), "close"))
    .timeout(drain)
    .recover("TimeoutError", () => server.closeAllConnections())
    .peek(() => console.log("Stopped"));

export const serve = (handler: Handler, options: ServeOptions): Try<void, never> =>
  Try.using(
    () => listen(handler, options),
    (server) => {
      console.log(`Listening on http://${options.host}:${(server.address() as AddressInfo).port}`);
      return Try.sleep(Infinity);
    },
    (server) => close(server, options.drain),
  );
