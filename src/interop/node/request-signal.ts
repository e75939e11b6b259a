import type { ServerResponse } from "node:http";
import type { Http2ServerResponse } from "node:http2";
import type { Socket } from "node:net";
import { reject } from "../../effect/arguments.js";
import { isObject, watchSignal } from "../../runtime/index.js";

/** One signal, and so one listener, for each response or socket, however often it is asked for. */
const signals = /* @__PURE__ */ new WeakMap<object, AbortSignal>();

function signalOf(owner: object, connect: (controller: AbortController) => void): AbortSignal {
  const known = signals.get(owner);
  if (known) return known;
  const controller = new AbortController();
  signals.set(owner, controller.signal);
  connect(controller);
  return controller.signal;
}

const closeOf = (socket: Socket): AbortSignal =>
  signalOf(socket, (controller) => socket.once("close", () => controller.abort()));

/** In HTTP/2 the headers alone complete a reply that has no body, such as one to HEAD, and that closes its stream. */
function isAnswered(response: ServerResponse | Http2ServerResponse): boolean {
  if (response.writableEnded) return true;
  return isHttp2(response) && response.headersSent && response.stream.writableEnded && !response.stream.aborted;
}

const isHttp2 = (response: ServerResponse | Http2ServerResponse): response is Http2ServerResponse =>
  response.req.httpVersionMajor === 2 && "stream" in response;

/**
 * A signal that aborts when the client goes away before `response.end()` is called, or at once if it has already gone.
 * It never aborts after a normal reply. Give it the response of `node:http`, `node:http2` or Express, or Fastify's `reply.raw`.
 *
 * @example
 * const result = await profile(id).run({ signal: requestSignal(response) });
 */
export function requestSignal(response: ServerResponse | Http2ServerResponse): AbortSignal {
  if (!isObject(response) || typeof response.writableEnded !== "boolean" || !isObject(response.req)) {
    reject("requestSignal", "response", "a server's response (in Fastify, reply.raw)", response);
  }
  return signalOf(response, (controller) => {
    const onClose = (): void => {
      if (!isAnswered(response)) controller.abort(new DOMException("The client went away", "AbortError"));
    };
    const { socket } = response.req;
    // In HTTP/2 this "socket" stands for the request's own stream.
    if (socket.destroyed) return onClose();
    // The response to an HTTP/2 HEAD does not pass its stream's close on.
    if (isHttp2(response)) return void response.stream.once("close", onClose);
    response.once("close", onClose);
    // A pipelined response has no socket until those ahead of it have ended, and hears of no close meanwhile.
    if (!response.socket) response.once("close", watchSignal(closeOf(socket), onClose));
  });
}
