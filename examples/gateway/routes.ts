// From a request to a reply. A new kind of failure does not compile until it has a status here.
import { Try } from "tryline";
import type { LoadAccount } from "./accounts.js";
import type { Handler, Reply } from "./server.js";

const problem = (status: number, error: string): Reply => ({ status, body: { error } });

const unavailable = (retryAfterMs: number): Reply => ({
  ...problem(503, "Try again later"),
  headers: { "retry-after": String(Math.max(1, Math.ceil(retryAfterMs / 1_000))) },
});

export const routes =
  (loadAccount: LoadAccount): Handler =>
  ({ method, url = "" }): Try<Reply, never> => {
    const id = /^\/accounts\/([\w-]{1,64})(?:\?|$)/.exec(url)?.[1];
    if (id === undefined) return Try.success(problem(404, "No such route"));
    if (method !== "GET") return Try.success({ ...problem(405, "Use GET"), headers: { allow: "GET" } });

    return loadAccount(id)
      .map((account) => ({ status: 200, body: account }))
      .recover({
        UnknownUser: (error) => problem(404, `No user ${error.id}`),
        HttpError: () => problem(502, "An upstream failed"),
        NetworkError: () => problem(502, "An upstream cannot be reached"),
        DecodeError: () => problem(502, "An upstream gave a bad reply"),
        CircuitOpenError: (error) => unavailable(error.retryAfterMs),
        OverloadedError: () => unavailable(1_000),
        TimeoutError: () => problem(504, "An upstream took too long"),
      });
  };
