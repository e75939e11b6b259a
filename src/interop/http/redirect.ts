import { isWorkerd } from "../../runtime/index.js";
import { advise, NetworkError } from "./errors.js";
import type { Plan } from "./plan.js";
import type { Incoming, Outgoing } from "./transport.js";
import { hrefOf, parse } from "./url.js";

// Redirects by the rules of the Fetch standard, for the requests that cannot leave them to fetch.

const REDIRECTS = /* @__PURE__ */ new Set([301, 302, 303, 307, 308]);
const SEE_OTHER = 303;
/** What a browser shows in place of a redirect. */
const OPAQUE = 0;
const MAX_REDIRECTS = 20;

const CREDENTIALS = ["authorization", "proxy-authorization", "cookie"];

/** Whether the client must see each redirect of a request itself. */
export function mustWatchRedirects({ options }: Plan, { headers, init }: Outgoing, isSafe: boolean): boolean {
  const { redirect = "follow" } = init;
  if (redirect === "manual") return false;
  // workerd's fetch knows no "error".
  if (options.transport || (isWorkerd && redirect === "error")) return true;
  if (redirect !== "follow") return false;
  if (options.secretHeaders?.some((name) => headers.has(name.toLowerCase()))) return true;
  // It then knows whether a refused connection was the first. Pages and their workers, which have an origin, hide redirects.
  return !isSafe && !("origin" in globalThis);
}

/** The request that a reply redirects to, if it does. `count` redirects came before. */
export function redirectOf(plan: Plan, request: Outgoing, reply: Incoming, count: number): Outgoing | undefined {
  const { status } = reply;
  function fail(why: string): never {
    throw advise(new NetworkError(plan.prefix + why));
  }
  if (status === OPAQUE) fail("a redirect cannot be followed without secretHeaders going along");
  if (!REDIRECTS.has(status)) return undefined;
  if (request.init.redirect === "error" || (request.chunks && status !== SEE_OTHER)) fail("unexpected redirect");
  const location = reply.header("location");
  if (location === null) return undefined;
  if (count === MAX_REDIRECTS) fail("redirect count exceeded");

  let url;
  try {
    // A header's characters are bytes, and servers do send raw UTF-8 in this one.
    url = parse(
      "",
      location.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`),
      new URL(request.url),
    );
  } catch {
    fail("a redirect to an invalid URL");
  }

  const { method } = request;
  const becomesGet = status === SEE_OTHER ? method !== "HEAD" : status < SEE_OTHER && method === "POST";
  const headers = new Map([...request.headers].filter(([name]) => !(becomesGet && name.startsWith("content-"))));
  if (!request.url.startsWith(`${url.origin}/`)) {
    for (const name of [...CREDENTIALS, "host", ...(plan.options.secretHeaders ?? [])])
      headers.delete(name.toLowerCase());
  }
  const next = { ...request, url: hrefOf(url), headers };
  return becomesGet ? { ...next, method: "GET", body: undefined, chunks: undefined } : next;
}
