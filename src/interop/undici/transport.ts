import { getGlobalDispatcher, type Dispatcher } from "undici";
import { checkOptions, reject } from "../../effect/arguments.js";
import { isObject } from "../../runtime/index.js";
import type { Stop } from "../http/stop.js";
import type { Incoming, Outgoing, Send } from "../http/transport.js";
import type { Transport } from "../http/types.js";
import { encode } from "./encode.js";
import { Receiver } from "./receiver.js";

/** For how long undici bears silence, unless a dispatcher says otherwise. */
const SILENCE_LIMIT = 300_000;

/** What Node's fetch sends unless it is told otherwise. Some servers refuse a request that has no user agent. */
function addDefaults(headers: Partial<Record<string, string>>, url: string): void {
  headers.accept ??= "*/*";
  headers["user-agent"] ??= "node";
  if (headers.range !== undefined) headers["accept-encoding"] ??= "identity";
  headers["accept-encoding"] ??= url.startsWith("https:") ? "br, gzip, deflate" : "gzip, deflate";
}

function send(dispatcher: Dispatcher, request: Outgoing, stop: Stop): Promise<Incoming> {
  const { method, url, init, timeout } = request;
  // Bun puts a stub in the place of the package.
  if (!("dispatch" in (dispatcher as object))) throw new TypeError("this runtime's undici cannot send: use fetch");
  // To pass over a check that the user counts on would be worse than to refuse it.
  if (init.integrity) throw new TypeError("tryline/undici does not check integrity");
  const hasBody = (request.body ?? request.chunks) !== undefined;
  if (hasBody && (method === "GET" || method === "HEAD")) throw new TypeError(`a ${method} cannot have body`);
  if (method === "CONNECT") throw new TypeError("tryline/undici opens no tunnels");

  const headers: Record<string, string> = {};
  for (const [name, value] of request.headers) if (name !== "host") headers[name] = value;
  addDefaults(headers, url);
  const body = encode(request, headers);
  const pathAt = url.indexOf("/", "https://".length);
  // 0 turns undici's own limits off, so that they do not cut a longer timeout short.
  const silence = timeout > SILENCE_LIMIT ? 0 : undefined;
  const options = {
    origin: url.slice(0, pathAt),
    path: url.slice(pathAt),
    method,
    headers,
    body,
    headersTimeout: silence,
    bodyTimeout: silence,
  };
  return new Promise((resolve, reject) => {
    // undici takes an async iterable as the body, although its types do not say so.
    dispatcher.dispatch(options as Dispatcher.DispatchOptions, new Receiver(method, stop, resolve, reject));
  });
}

/**
 * A `transport` for `tryline/http` that sends through undici's own API, which is several times as fast as `fetch`. The
 * results, errors and cleanup are the same. `dispatcher` is by default undici's global one.
 *
 * @example
 * const api = http.create({ baseUrl, transport: undiciTransport({ dispatcher: new Agent({ connections: 64 }) }) });
 */
export function undiciTransport(options?: { readonly dispatcher?: Dispatcher | undefined }): Transport {
  const { dispatcher } = checkOptions("undiciTransport", options);
  if (dispatcher !== undefined && !(isObject(dispatcher) && typeof dispatcher.dispatch === "function")) {
    reject("undiciTransport", "dispatcher", "a Dispatcher such as an Agent", dispatcher);
  }
  const sendRequest: Send = (request, stop) =>
    send((request.init.dispatcher as Dispatcher | undefined) ?? dispatcher ?? getGlobalDispatcher(), request, stop);
  return { "~send": sendRequest };
}
