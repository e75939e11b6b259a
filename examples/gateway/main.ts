// An API gateway: GET /accounts/:id joins a user and their orders from two upstreams. See docs/gateway.md.
import { Try } from "tryline";
import { runMain } from "tryline/node";
import { accounts, DEADLINE } from "./accounts.js";
import { routes } from "./routes.js";
import { serve } from "./server.js";

const { HOST = "127.0.0.1", PORT = "3000" } = process.env;

const urlFrom = (name: string): Try<string> =>
  Try.success(process.env[name] ?? "").filter(
    (url) => /^https?:\/\//.test(url) && URL.canParse(url),
    () => new Error(`Set ${name} to the http(s) URL of that upstream`),
  );

const main = Try.gen(function* () {
  const loadAccount = accounts(yield* urlFrom("USERS_URL"), yield* urlFrom("ORDERS_URL"));
  yield* serve(routes(loadAccount), { host: HOST, port: Number(PORT), drain: DEADLINE + 1_000 });
});

runMain(main, { grace: DEADLINE + 3_000 });
