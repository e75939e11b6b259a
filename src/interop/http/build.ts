import { isPlainObject } from "../../effect/arguments.js";
import { isObject, isThenable, nodeOf, tagOf } from "../../runtime/index.js";
import { refuse } from "./errors.js";
import type { Plan } from "./plan.js";
import { IDEMPOTENT_METHODS } from "./rules.js";
import type { Fields } from "./types.js";
import { merge } from "./url.js";

/** One attempt's request, ready to send. */
export interface Outgoing {
  readonly init: RequestInit;
  readonly isStreamed: boolean;
  /** Whether another attempt could send the same body. */
  readonly isReplayable: boolean;
  /** Whether another attempt would do no harm, even if this one reached the server. */
  readonly isSafe: boolean;
}

/** The streams that have been sent. fetch would send a spent iterable again, as an empty body. */
const spent = /* @__PURE__ */ new WeakSet();

/** Unless redirects are errors and there is no window, fetch keeps a copy of all that a stream sends. */
const STREAMING = { duplex: "half", redirect: "error", window: null };

function checkBody(body: unknown, prefix: string): void {
  if (isStream(body)) {
    if (spent.has(body)) refuse(`${prefix}the body was already sent`);
    spent.add(body);
  } else if (isPlainObject(body)) refuse(`${prefix}the body is an object: use json`);
  if (nodeOf(body) ?? isThenable(body)) refuse(`${prefix}the body is a step or a promise, not its value`);
}

const isStream = (body: unknown): body is object => isObject(body) && Symbol.asyncIterator in body;

/** Calls the user's functions for the headers and the body, and checks what they give. */
export async function buildRequest(plan: Plan, accept: string | undefined, signal: AbortSignal): Promise<Outgoing> {
  const { method, prefix, layers, json } = plan;
  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- These three are not for fetch.
  const { timeout, maxBytes, fetch, body: given, ...fetchOptions } = plan.options;
  const headers = new Headers();
  if (accept) headers.set("accept", accept);
  if (json) headers.set("content-type", "application/json");
  for (const { headers: source } of layers) {
    const fields = typeof source === "function" ? await source({ signal }) : source;
    merge(headers, fields as Fields<unknown>, `${prefix}invalid header `);
  }
  const body = json ?? (typeof given === "function" ? await given({ signal }) : given);
  signal.throwIfAborted();
  checkBody(body, prefix);
  // Only fetch knows the boundary.
  if (tagOf(body) === "FormData") headers.delete("content-type");

  const isStreamed = isStream(body);
  const isReplayable = !isStreamed || body !== given;
  const isSafe = isReplayable && (IDEMPOTENT_METHODS.has(method) || Boolean(headers.get("idempotency-key")));
  const init = { ...(isStreamed && STREAMING), ...fetchOptions, method, headers, body, signal } as RequestInit;
  return { init, isStreamed, isReplayable, isSafe };
}
