import { forbidRetry } from "../../effect/advice.js";
import { isPlainObject } from "../../effect/arguments.js";
import { TimeoutError } from "../../effect/errors.js";
import { cancelledBy, declared, replacing, toError } from "../../runtime/failure.js";
import { nodeOf, outcome, UNIT, type Node } from "../../runtime/node.js";
import { act, flatMap, map, onExit, type Callback, type ExitHandler } from "../../runtime/primitives.js";
import { isObject, isThenable, tagOf } from "../../runtime/show.js";
import { toErrorBody, withBody, type Complain, type Decoder } from "./body.js";
import { advise, DecodeError, httpError, networkError, refuse } from "./errors.js";
import type { Fields, HttpOptions } from "./types.js";
import { merge } from "./url.js";

/** A request, worked out once for all its attempts. */
export type Plan = readonly [
  method: string,
  url: string,
  /** How its errors' messages start. */
  prefix: string,
  /** The options of each client and then of the request. */
  layers: readonly HttpOptions[],
  /** The same options merged, less those that the plan has used up. */
  options: HttpOptions,
  /** The `json` option as text. */
  json: string | undefined,
];

/** What becomes of a 2xx reply: it is handed live to a step, or decoded, or with neither, dropped. */
export type Reading = readonly [decode?: Decoder | undefined, accept?: string | undefined, use?: Callback];

/** The streams that have been sent. fetch would send a spent iterable again, as an empty body. */
const spent = /* @__PURE__ */ new WeakSet();

/** How much of an error reply is kept. */
const ERROR_BYTES = 65_536;

/** Sends a request once, in a child fiber that the deadline cancels. Its exit handler is what frees the connection. */
export const attempt = ([method, url, prefix, layers, options, json]: Plan, ...[decode, accept, use]: Reading): Node =>
  act((fiber) => {
    const { timeout = 30_000, maxBytes = use ? Infinity : 2 ** 27, fetch: send = fetch, ...rest } = options;
    const controller = new AbortController();
    const { signal } = controller;
    /** Whether another attempt would do no harm. It holds until the request is handed to fetch. */
    let safe = true;
    /** Whether both bodies are through, so that there is nothing to abort. */
    let finished: boolean | undefined;
    let response: Response | undefined;
    let reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
    let size = 0;
    let expired: Error | undefined;

    const complain: Complain = (why, cause, issues = []) => {
      throw advise(new DecodeError(prefix + why, cause), { status: (response as Response).status, issues });
    };
    // The reader stays ours, also under a step: with `redirect: "error"`, Node 20 loses the signal in a collection.
    const dropBody = (): void => void reader?.cancel().catch(() => undefined);

    /** The next chunk of the body, or `undefined` at its end. */
    async function next(): Promise<Uint8Array | undefined> {
      const chunk = await reader?.read().catch((thrown: unknown) => {
        // The status of an error reply says more than the fault in its body.
        if (response?.ok) throw networkError(prefix, thrown, safe);
      });
      // A dropped body must not pass for a whole one.
      signal.throwIfAborted();
      size += chunk?.value?.length ?? 0;
      if (size > maxBytes && response?.ok) complain(`the body is over maxBytes (${maxBytes})`);
      return chunk?.value;
    }

    async function exchange(): Promise<unknown> {
      const headers = new Headers();
      if (accept) headers.set("accept", accept);
      if (json) headers.set("content-type", "application/json");
      for (const { headers: given } of layers) {
        const fields = typeof given === "function" ? await given({ signal }) : given;
        merge(headers, fields as Fields<unknown>, `${prefix}invalid header `);
      }
      const given = rest.body;
      const body = json ?? (typeof given === "function" ? await given({ signal }) : given);
      signal.throwIfAborted();

      const streamed = isObject(body) && Symbol.asyncIterator in body;
      const replayable = !streamed || body !== given;
      if (streamed) {
        if (spent.has(body)) refuse(`${prefix}the body was already sent`);
        spent.add(body);
      } else if (isPlainObject(body)) refuse(`${prefix}the body is an object: use json`);
      if (nodeOf(body) ?? isThenable(body)) refuse(`${prefix}the body is a step or a promise, not its value`);
      // Only fetch knows the boundary.
      if (tagOf(body) === "FormData") headers.delete("content-type");
      // Unless redirects are errors and there is no window, fetch keeps a copy of all that a stream sends.
      const streaming = streamed && { duplex: "half", redirect: "error", window: null };
      const init = { ...streaming, ...rest, method, headers, body, signal } as RequestInit;
      safe = replayable && (!/^P[AO]/.test(method) || !!headers.get("idempotency-key"));
      if (!safe) (fiber.run.unsafe ??= new Set()).add(controller);
      try {
        response = await send(url, init);
      } catch (thrown) {
        // Before it sends, fetch refuses bad options with a TypeError that has no cause.
        const { name, cause, message } = toError(thrown);
        if (name === "TypeError" && !cause && !/fetch/.test(message)) refuse(prefix + message);
        throw networkError(prefix, thrown, safe, replayable && /error|manual/.test(init.redirect ?? ""));
      }
      reader = response.body?.getReader();
      // A fetch of the user's may have ignored the signal.
      if (signal.aborted) return dropBody();

      const { ok, status } = response;
      if (ok && !decode) {
        if (!use) return { status, headers: response.headers };
        if (options.timeout === undefined) stopTimer();
        return reader ? withBody(response, next, dropBody) : response;
      }

      const chunks: Uint8Array[] = [];
      for (let chunk; (ok || size < ERROR_BYTES) && (chunk = await next());) chunks.push(chunk);
      const bytes = new Uint8Array(size);
      let at = 0;
      for (const chunk of chunks) {
        bytes.set(chunk, at);
        at += chunk.length;
      }
      const type = response.headers.get("content-type") ?? "";
      if (!ok) {
        // A 429 turned the request away, unless it answers a redirect that came after the work was done.
        safe ||= status === 429 && replayable && !response.redirected;
        throw httpError(prefix, response, toErrorBody(bytes.subarray(0, ERROR_BYTES), type), safe);
      }
      finished = !streamed;
      return decode?.(bytes, type, complain);
    }

    const close: ExitHandler = (failure, value) => {
      fiber.run.unsafe?.delete(controller);
      if (!safe && failure) forbidRetry(fiber, failure);
      if (!finished) {
        dropBody();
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
      if (response?.ok === false) dropBody();
      else {
        expired = advise(new TimeoutError(`${prefix}timed out after ${timeout} ms`), {}, true, true);
        child.cancel(cancelledBy(expired));
      }
    }, timeout);
    return fiber.wait(stopTimer);
  });
