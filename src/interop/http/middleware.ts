import { isObject, show, type Fiber } from "../../runtime/index.js";
import { makeBody } from "./build.js";
import { refuse } from "./errors.js";
import type { Draft, Exchange } from "./exchange.js";
import { HeaderMap } from "./headers.js";
import { isStream } from "./payload.js";
import type { Reply } from "./reply.js";
import type { HttpMiddleware, MiddlewareRequest } from "./types.js";
import { uploadOf } from "./upload.js";
import { hrefOf, merge, parse } from "./url.js";

/** What the library's own middleware finds on `next`, under the key `SENDER`. */
export interface Sender {
  /** The fiber that waits for the middleware. */
  readonly fiber: Fiber;
  readonly canResend: (body: unknown) => boolean;
}

export const SENDER: unique symbol = /* @__PURE__ */ Symbol.for("tryline.sender");

type Next = Parameters<HttpMiddleware>[1];

/** Sends a request through middleware, of which the first is the outermost. */
export async function sendThrough(
  middleware: readonly HttpMiddleware[],
  exchange: Exchange,
  first: Draft,
  { attempt, due }: { attempt: number; due: number },
): Promise<Reply> {
  const { prefix, options } = exchange.plan;
  const { signal } = exchange.stop;
  const canRemake = (body: unknown): boolean => body === first.body && typeof options.body === "function";
  const sender: Sender = { fiber: exchange.fiber, canResend: (body) => !isStream(body) || canRemake(body) };

  async function send(request: MiddlewareRequest): Promise<Response> {
    if (!isObject(request)) refuse(`${prefix}next needs a request, but got ${show(request)}`);
    const url = hrefOf(parse("middleware's URL", request.url));
    const headers = new HeaderMap();
    merge(headers, request.headers, `${prefix}invalid header `);
    let body: unknown = request.body;
    if (isStream(body) && canRemake(body) && uploadOf(body).isSpent) body = await makeBody(exchange, due);
    const own = request.signal === signal ? undefined : request.signal;
    return (
      await exchange.send({ method: request.method.toUpperCase(), url, headers, body, signal: own })
    ).toResponse();
  }

  const wrap = (next: Next, each: HttpMiddleware): Next => {
    Object.assign(next, { [SENDER]: sender });
    return async (request) => {
      const response: unknown = await each(request, next);
      if (isObject(response) && "status" in response) return response as unknown as Response;
      return refuse(`${prefix}a middleware must give a Response, but gave ${show(response)}`);
    };
  };

  const request = { ...first, headers: new Headers([...first.headers]), signal, attempt } as MiddlewareRequest;
  const response = await middleware.reduceRight(wrap, send)(request);
  if (response.bodyUsed) refuse(`${prefix}a middleware has read the Response that it gave: read a clone`);
  return exchange.adopt(response);
}
