import type { TryContext } from "../../effect/try.js";
import { isThenable } from "../../runtime/index.js";
import type { Draft, Exchange } from "./exchange.js";
import { HeaderMap } from "./headers.js";
import { isRereadable } from "./payload.js";
import type { Fields } from "./types.js";
import { merge } from "./url.js";

/** What the user's functions are called with. `due` is when the attempt runs out of time. */
function contextOf({ stop, fiber }: Exchange, due: number): TryContext {
  return {
    get signal() {
      return stop.signal;
    },
    get timeLeft() {
      return Math.max(0, Math.ceil(Math.min(due, fiber.deadline ?? due) - fiber.clock.now()));
    },
  };
}

/** Calls a `body` that is a function. */
export async function makeBody(exchange: Exchange, due: number): Promise<unknown> {
  exchange.checkOpen();
  const made = (exchange.plan.options.body as (context: TryContext) => unknown)(contextOf(exchange, due));
  const given = isThenable(made) ? await made : made;
  const body = isRereadable(given)
    ? { [Symbol.asyncIterator]: () => given[Symbol.asyncIterator](), isPrompt: true }
    : given;
  exchange.own(body);
  return body;
}

/** Calls the user's functions for the headers and the body. */
export async function buildRequest(exchange: Exchange, accept: string | undefined, due: number): Promise<Draft> {
  const { method, url, prefix, layers, json, options } = exchange.plan;
  const headers = new HeaderMap();
  if (accept) headers.set("accept", accept);
  if (json) headers.set("content-type", "application/json");
  for (const { headers: source } of layers) {
    if (!source) continue;
    const fields = typeof source === "function" ? await source(contextOf(exchange, due)) : source;
    merge(headers, fields as Fields<unknown>, `${prefix}invalid header `);
  }
  exchange.stop.check();
  const body = typeof options.body === "function" ? await makeBody(exchange, due) : (json ?? options.body);
  return { method, url, headers, body };
}
