import { checkOptions, reject } from "../../../effect/arguments.js";
import { adviceOf, waitAskedBy } from "../../../effect/errors/advice.js";
import { sleep } from "../../../effect/operators/time.js";
import { feedThen, flow, type Sink } from "../../../effect/stream/sink.js";
import { fromFlow, type Stream } from "../../../effect/stream/stream.js";
import { flatMap, isError, outcome, show, UNIT, type Node } from "../../../runtime/index.js";
import type { DecodeError } from "../errors.js";
import { openerOf, type Opener, type OpenReply } from "../open.js";
import type { HttpFailure, HttpRequest } from "../types.js";
import { EventParser, type Resumption, type ServerSentEvent } from "./event-parser.js";
import { connected, flowOver, maxLengthOf, parsed, type LinesOptions } from "./read.js";

/** How `sse` reads. */
export interface SseOptions extends LinesOptions {
  /** Whether to send the request again after an end or a retryable failure, with `Last-Event-ID`. Default false. */
  readonly reconnect?: boolean | undefined;
}

const EVENT_STREAM = "text/event-stream";
const NO_CONTENT = 204;

/** The wait before reconnecting, until the server sets one. */
const DEFAULT_RETRY_MS = 1_000;
/** The bounds of the backoff between requests that get no stream. */
const MIN_BACKOFF_MS = 100;
const MAX_BACKOFF_MS = 30_000;

/** The errors of a policy that did not let the request go. */
const REFUSALS = /* @__PURE__ */ new Set(["CircuitOpenError", "OverloadedError"]);

const mayPass = (error: unknown): boolean =>
  adviceOf(error, "retryable") === true || (isError(error) && REFUSALS.has(error.name));

/** A header's value is a string of bytes. */
const asHeader = (text: string): string =>
  Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join("");

/** One run of `sse`, over one connection or many. */
class Subscription implements Resumption {
  lastId: string | undefined = undefined;
  retryMs: number | undefined = undefined;
  /** The requests since the last one that got a stream. */
  #unanswered = 0;
  #isDismissed = false;

  constructor(
    private readonly opener: Opener,
    private readonly maxLength: number,
  ) {}

  once(sink: Sink): Node {
    const { lastId } = this;
    // Until the server has given an id, a header of the user's own stands.
    const headers = lastId === undefined ? undefined : { "last-event-id": asHeader(lastId) || undefined };
    this.#unanswered++;
    return connected(this.opener, { accept: EVENT_STREAM, headers }, (reply) => this.#read(reply, sink));
  }

  untilDismissed(sink: Sink): Node {
    const connection = flow((watched) => this.once(watched));
    return feedThen(connection, sink, (failure, _, fiber) => {
      const goesOn = failure ? !failure.cancelled && mayPass(failure.error) : !this.#isDismissed;
      if (!goesOn) return outcome(failure);
      const delay = Math.max(this.#delay(fiber.clock.random()), waitAskedBy(failure?.error));
      fiber.emit("reconnect", { delay });
      return flatMap(sleep(delay), () => this.untilDismissed(sink));
    });
  }

  #read(reply: OpenReply, { push }: Sink): Node {
    this.#unanswered = 0;
    this.#isDismissed = reply.status === NO_CONTENT;
    if (this.#isDismissed) return UNIT;
    const type = reply.headers.get("content-type")?.split(";")[0]?.trim().toLowerCase();
    if (type !== EVENT_STREAM)
      reply.complain(`expected ${EVENT_STREAM} but got ${type ? show(type) : "no content type"}`);
    return parsed(reply, new EventParser(this.maxLength, this, reply.complain), push);
  }

  /** The server's own wait, which grows while the server is away. */
  #delay(chance: number): number {
    const { retryMs = DEFAULT_RETRY_MS } = this;
    if (this.#unanswered === 0) return retryMs;
    const backoff = Math.min(Math.max(retryMs, MIN_BACKOFF_MS) * 2 ** (this.#unanswered - 1), MAX_BACKOFF_MS);
    return Math.max(retryMs, Math.ceil(backoff * (1 - chance / 2)));
  }
}

/**
 * A reply's server-sent events. Another content type fails with `DecodeError`, and a 204 is the end. The request's
 * `timeout` and `retry` end at the headers, so guard the rest with `idleTimeout`.
 *
 * @example
 * for await (const { data } of sse(api.post("/chat", { json })).idleTimeout(60_000)) console.log(data);
 */
export function sse<F = never>(
  request: HttpRequest<F>,
  options?: SseOptions,
): Stream<ServerSentEvent, HttpFailure | DecodeError | F> {
  const opener = openerOf("sse", request);
  const maxLength = maxLengthOf("sse", options);
  const { reconnect = false } = checkOptions("sse", options);
  if (typeof reconnect !== "boolean") reject("sse", "reconnect", "true or false", reconnect);
  const open = (sink: Sink): Node => {
    const subscription = new Subscription(opener, maxLength);
    return reconnect ? subscription.untilDismissed(sink) : subscription.once(sink);
  };
  return fromFlow(flowOver(opener, "sse", open));
}
