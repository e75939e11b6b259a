// Stands in for either upstream, to try the gateway out. It knows the users whose id is a number.
import { Try } from "tryline";
import { runMain } from "tryline/node";
import { serve, type Reply } from "./server.js";

function answer(url = ""): Reply {
  if (url.startsWith("/orders?")) return { status: 200, body: [{ id: "A1", total: 25 }] };
  const id = /^\/users\/(\d+)$/.exec(url)?.[1];
  return id ? { status: 200, body: { id, name: `User ${id}` } } : { status: 404, body: { error: "Not found" } };
}

const port = Number(process.env.PORT ?? 0);
runMain(serve(({ url }) => Try.success(answer(url)), { host: "127.0.0.1", port, drain: 1_000 }));
