import { TimeoutError } from "../../effect/errors/library.js";
import { beginUnrepeatable } from "../../effect/unrepeatable.js";
import {
  act,
  cancelledBy,
  declared,
  flatMap,
  map,
  onExit,
  outcome,
  replacing,
  UNIT,
  type Callback,
  type Failure,
  type Fiber,
  type Node,
} from "../../runtime/index.js";
import { toErrorBody, toJson, withBody, type Complain, type Decoder } from "./body.js";
import { buildRequest, type Outgoing } from "./build.js";
import { advise, httpError } from "./errors.js";
import type { Plan } from "./plan.js";
import { Reply } from "./reply.js";
import { TOO_MANY_REQUESTS } from "./rules.js";
import { send } from "./send.js";
import type { Schema } from "./types.js";

/** What becomes of a 2xx reply: it is handed live to `use`, or decoded, or with neither, dropped. */
export interface Reading {
  readonly decode?: Decoder;
  readonly accept?: string | undefined;
  /** Leaves the reply open, and is given the way to close it. */
  readonly keep?: (close: () => void) => void;
  /** Whether the decoded value comes with the reply's head. */
  readonly isPage?: boolean;
  readonly use?: Callback;
}

const DEFAULT_TIMEOUT = 30_000;
const DEFAULT_MAX_BYTES = 128 * 1024 * 1024;
/** How much of an error reply is kept. */
const ERROR_BYTES = 64 * 1024;

/** One sending of a request: build it, send it, and read the reply or judge the failure. */
class Attempt {
  readonly #controller = new AbortController();
  /** Whether another attempt would do no harm. It holds until the request is handed to fetch. */
  #isSafe = true;
  /** Whether both bodies are through, so that there is nothing to abort. */
  #isFinished = false;
  #reply: Reply | undefined;
  #endUnrepeatable: ((failure: Failure | undefined) => void) | undefined;
  #stopTimer: (() => void) | undefined;

  constructor(
    private readonly fiber: Fiber,
    private readonly plan: Plan,
    private readonly reading: Reading,
  ) {}

  /** For an action: runs the exchange in a child fiber that the deadline cancels. */
  start(): undefined {
    const { fiber, plan, reading } = this;
    const { timeout = DEFAULT_TIMEOUT } = plan.options;
    let expired: Error | undefined;
    const exchange = map(UNIT, () => this.#exchange());
    const work = onExit(reading.use ? flatMap(exchange, reading.use) : exchange, (failure, value) => {
      this.#close(failure);
      return outcome(failure, value);
    });
    const child = fiber.fork(work, (failure, value) => {
      if (failure?.cancelled && expired) failure = replacing(failure, fiber.cancellation ?? declared(expired));
      fiber.resume(outcome(failure, value));
    });
    this.#stopTimer = fiber.clock.timer(() => {
      // An error reply whose body stalls is still that error, with as much of the body as came.
      if (this.#reply?.response.ok === false) return this.#reply.drop();
      const error = new TimeoutError(`${plan.prefix}timed out after ${timeout} ms`);
      expired = advise(error, {}, { isTransient: true, isSafe: true });
      child.cancel(cancelledBy(expired));
    }, timeout);
    return fiber.wait(this.#stopTimer);
  }

  async #exchange(): Promise<unknown> {
    const { plan, reading } = this;
    const { signal } = this.#controller;
    const request = await buildRequest(plan, reading.accept, signal);
    signal.throwIfAborted();
    const { isSafe } = request;
    this.#isSafe = isSafe;
    if (!isSafe) this.#endUnrepeatable = beginUnrepeatable(this.fiber);

    const response = await send(plan, request);
    const { maxBytes = (reading.use ?? reading.keep) ? Infinity : DEFAULT_MAX_BYTES } = plan.options;
    const reply = new Reply(response, { prefix: plan.prefix, signal, maxBytes, isSafe });
    this.#reply = reply;
    // A fetch of the user's may have ignored the signal.
    if (signal.aborted) return reply.drop();
    if (!response.ok) throw await this.#judge(reply, request);
    return this.#read(reply, request);
  }

  async #read(reply: Reply, request: Outgoing): Promise<unknown> {
    const { decode, use, keep, isPage } = this.reading;
    const { response } = reply;
    const { status, headers } = response;
    const head = { status, headers, url: response.url || this.plan.url, complain: reply.complain };
    if (keep) {
      this.#isFinished = true;
      keep(() => {
        reply.drop();
        this.#controller.abort();
      });
      const parse = (text: string, schema: Schema | undefined, complain: Complain): unknown =>
        toJson(schema)(new TextEncoder().encode(text), "", complain);
      return { ...head, next: reply.next, parse };
    }
    if (use) {
      if (this.plan.options.timeout === undefined) this.#stopTimer?.();
      return response.body ? withBody(response, reply.next, reply.drop) : response;
    }
    if (!decode) return { status: response.status, headers: response.headers };
    const bytes = await reply.bytes();
    this.#isFinished = !request.isStreamed;
    const value = await decode(bytes, headers.get("content-type") ?? "", reply.complain);
    return isPage ? { ...head, value } : value;
  }

  async #judge(reply: Reply, request: Outgoing): Promise<Error> {
    const { response } = reply;
    const body = toErrorBody(await reply.bytes(ERROR_BYTES), response.headers.get("content-type") ?? "");
    // A 429 turned the request away, unless it answers a redirect that came after the work was done.
    this.#isSafe ||= response.status === TOO_MANY_REQUESTS && request.isReplayable && !response.redirected;
    return httpError(this.plan.prefix, response, { body, isSafe: this.#isSafe });
  }

  /** Frees the connection, on every outcome. */
  #close(failure: Failure | undefined): void {
    this.#endUnrepeatable?.(this.#isSafe ? undefined : failure);
    if (this.#isFinished) return;
    this.#reply?.drop();
    this.#controller.abort();
  }
}

/** Sends a request once. */
export const attempt = (plan: Plan, reading: Reading): Node =>
  act((fiber) => new Attempt(fiber, plan, reading).start());
