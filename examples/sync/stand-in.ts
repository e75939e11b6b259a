// Stands in for the API, to try the sync out: 20,000 contacts, and a 429 now and then.
import { once } from "node:events";
import { createServer, type RequestListener, type Server } from "node:http";
import type { AddressInfo } from "node:net";
import { Try } from "tryline";

const CONTACTS = 20_000;
const PAGE_SIZE = 200;
const COMPANIES = 997;
const REFUSE_EVERY = 41;

/** Answers `/contacts?after=id` and `/companies?id=1&id=2`. Company 0 is unknown. */
export function standIn(): RequestListener {
  let requests = 0;
  return (request, response) => {
    if (++requests % REFUSE_EVERY === 0) return void response.writeHead(429, { "retry-after": "1" }).end();
    const [path, search] = (request.url ?? "").split("?");
    const query = new URLSearchParams(search);

    if (path === "/contacts") {
      const after = Number(query.get("after"));
      const last = Math.min(after + PAGE_SIZE, CONTACTS);
      const ids = Array.from({ length: last - after }, (_, index) => after + index + 1);
      if (last < CONTACTS) response.setHeader("link", `</contacts?after=${last}>; rel="next"`);
      response.end(JSON.stringify(ids.map((id) => ({ id, name: `Contact ${id}`, companyId: id % COMPANIES }))));
    } else if (path === "/companies") {
      const ids = query.getAll("id").map(Number);
      response.end(JSON.stringify(ids.filter((id) => id > 0).map((id) => ({ id, name: `Company ${id}` }))));
    } else response.writeHead(404).end();
  };
}

async function listen(): Promise<Server> {
  const server = createServer(standIn()).listen(0, "127.0.0.1");
  await once(server, "listening");
  return server;
}

/** Serves the stand-in for as long as `use` lasts, and gives that its URL. */
export const withStandIn = <A, E>(use: (url: string) => Try<A, E>): Try<A, E> =>
  Try.using(
    listen,
    (server) => use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`),
    (server) => server.close().closeAllConnections(),
  );
