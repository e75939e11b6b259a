import { isPlainObject } from "../../effect/arguments.js";
import { TimeoutError } from "../../effect/errors.js";
import { cancelledBy, declared, replacing, toError } from "../../runtime/failure.js";
import { outcome, UNIT, type Node } from "../../runtime/node.js";
import { act, flatMap, map, onExit, type Callback, type ExitHandler } from "../../runtime/primitives.js";
import { isObject, tagOf } from "../../runtime/show.js";
import { toErrorBody, type Complain, type Decoder } from "./decode.js";
import { DecodeError, HttpError, networkError, refuse } from "./errors.js";
import type { Fields, HttpOptions } from "./types.js";
import { merge } from "./url.js";

/** A request, worked out once for all its attempts. */
export interface Plan {
  readonly method: string;
  readonly url: string;
  /** How its errors' messages start. */
  readonly prefix: string;
  /** The options of each client and then of the request, and all of them merged. */
  readonly layers: readonly HttpOptions[];
  readonly options: HttpOptions;
  /** The `json` option as text. */
  readonly payload: string | undefined;
}

/** What becomes of a 2xx reply: it is decoded, or handed live to a step, or with neither, dropped. */
export interface Reading {
  readonly decode?: Decoder;
  readonly use?: Callback;
  readonly accept?: string;
}

/** The streams that have been sent. fetch would send a spent iterable again, as an empty body. */
const spent = /* @__PURE__ */ new WeakSet();

/** Sends a request once, in a child fiber that the deadline cancels. Its exit handler is what frees the connection. */
export const attempt = (
  { method, url, prefix, layers, options, payload }: Plan,
  { decode, use, accept }: Reading,
): Node =>
  act((fiber) => {
    const { timeout = 30_000, maxBytes = use ? Infinity : 2 ** 27, fetch: send = fetch } = options;
    const controller = new AbortController();
    const { signal } = controller;
    /** Whether another attempt would do no harm. It holds until the request is handed to fetch. */
    let safe = true;
    /** Whether both bodies are through, so that there is nothing to abort. */
    let finished = false;
    let response: Response | undefined;
    let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
    let expired: Error | undefined;

    const complain: Complain = (why, ...rest) => {
      throw new DecodeError(prefix + why, (response as Response).status, ...rest);
    };
    const checkSize = (size: number): unknown => size > maxBytes && complain(`the body is over maxBytes (${maxBytes})`);
    // This rejects if the body is broken or a step has locked it. The signal closes those.
    const dropBody = (): unknown => (reader ?? response?.body)?.cancel().catch(() => undefined);

    async function exchange(): Promise<unknown> {
      const headers = new Headers();
      if (accept) headers.set("accept", accept);
      if (payload) headers.set("content-type", "application/json");
      for (const { headers: given } of layers) {
        const fields = typeof given === "function" ? await given({ signal }) : given;
        merge(headers, fields as Fields<unknown>, `${prefix}invalid header `);
      }
      const body = payload ?? (typeof options.body === "function" ? await options.body({ signal }) : options.body);
      signal.throwIfAborted();

      const streamed = isObject(body) && Symbol.asyncIterator in body;
      const oneShot = streamed && body === options.body;
      if (streamed ? spent.has(body) : isPlainObject(body)) {
        refuse(prefix + (streamed ? "the body stream was already sent" : "the body is an object: use json"));
      }
      if (streamed) spent.add(body);
      // Only fetch knows the boundary.
      if (tagOf(body) === "FormData") headers.delete("content-type");
      // Unless redirects are errors and there is no window, fetch keeps a copy of all that a stream sends.
      const init = { ...(streamed && STREAMING), ...options, method, headers, body, signal } as RequestInit;
      safe = !oneShot && (!/^P[AO]/.test(method) || !!headers.get("idempotency-key"));
      try {
        response = await send(url, init);
      } catch (thrown) {
        const error = toError(thrown);
        // Before it sends, fetch refuses bad options with a bare TypeError.
        if (error.name === "TypeError" && !error.cause && !/fetch/i.test(error.message)) refuse(prefix + error.message);
        throw networkError(prefix, error, safe, !oneShot && (init.redirect ?? "follow") !== "follow");
      }
      // A fetch of the user's may have ignored the signal.
      if (signal.aborted) return dropBody();

      const { ok, status } = response;
      if (ok && use) {
        if (options.timeout === undefined) stopTimer();
        return maxBytes < Infinity && response.body ? limited(response, checkSize) : response;
      }
      if (ok && !decode) return { status, headers: response.headers };

      const chunks: Uint8Array[] = [];
      const limit = ok ? maxBytes : 65_536;
      let size = 0;
      try {
        reader = response.body?.getReader();
        for (let chunk; size <= limit && (chunk = (await reader?.read())?.value); size += chunk.length)
          chunks.push(chunk);
      } catch (error) {
        // The status of an error reply says more than the fault in its body.
        if (ok) throw networkError(prefix, toError(error), safe);
      }
      const type = response.headers.get("content-type") ?? "";
      if (!ok) {
        // A 429 turned the request away, unless it answers a redirect that came after the work was done.
        safe ||= status === 429 && !oneShot && !response.redirected;
        const start = toErrorBody(concat(chunks, size).subarray(0, limit), type);
        throw new HttpError(`${prefix}status ${status}`, response, start, safe);
      }
      checkSize(size);
      finished = !streamed;
      return decode?.(concat(chunks, size), type, complain);
    }

    const close: ExitHandler = (failure, value) => {
      const raw = failure?.raw;
      if (failure?.cancelled) {
        // The deadline may be this attempt's or that of a later `.timeout()`.
        if (!safe && raw instanceof TimeoutError) Reflect.set(raw, "retryable", false);
      } else if (use && isObject(raw) && raw.name === "TypeError" && raw.message === "terminated") {
        // This is how the live body tells a step that it was cut.
        failure = replacing(failure, declared(networkError(prefix, toError(raw), safe)));
      }
      if (!finished) {
        void dropBody();
        controller.abort();
      }
      return outcome(failure, value);
    };

    const reply = map(UNIT, exchange);
    const child = fiber.fork(onExit(use ? flatMap(reply, use) : reply, close), (failure, value) => {
      if (failure?.cancelled && expired) failure = replacing(failure, fiber.cancellation ?? declared(expired));
      fiber.resume(outcome(failure, value));
    });
    const stopTimer = fiber.run.clock.timer(() => {
      // An error reply whose body stalls is still that error, with as much of the body as came.
      if (response?.ok === false) return void dropBody();
      expired = new TimeoutError(`${prefix}timed out after ${timeout} ms`);
      child.cancel(cancelledBy(Object.assign(expired, { transient: true, retryable: true })));
    }, timeout);
    return fiber.wait(stopTimer);
  });

const STREAMING = { duplex: "half", redirect: "error", window: null };

function concat(chunks: readonly Uint8Array[], size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/** The same reply, with a body that fails once `check` throws for the size so far. */
function limited(response: Response, check: (size: number) => unknown): Response {
  let size = 0;
  const counter = new TransformStream<Uint8Array, Uint8Array>({
    transform(chunk, stream) {
      check((size += chunk.length));
      stream.enqueue(chunk);
    },
  });
  return Object.defineProperties(new Response(response.body?.pipeThrough(counter), response), {
    url: { value: response.url },
    redirected: { value: response.redirected },
  });
}
