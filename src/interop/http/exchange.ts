import { beginUnrepeatable } from "../../effect/unrepeatable.js";
import { act, tagOf, UNIT, watchSignal, type Failure, type Fiber } from "../../runtime/index.js";
import { refuse } from "./errors.js";
import type { HeaderMap } from "./headers.js";
import { failWith } from "./network.js";
import { checkBody, isStream } from "./payload.js";
import { DEFAULT_TIMEOUT, type Plan } from "./plan.js";
import { mustWatchRedirects, redirectOf } from "./redirect.js";
import { Reply } from "./reply.js";
import { IDEMPOTENT_METHODS, isTurnedAway } from "./rules.js";
import { Stop } from "./stop.js";
import { fromResponse, sendByFetch, type Incoming, type Outgoing, type Send } from "./transport.js";
import { uploadOf, type Upload } from "./upload.js";

/** A request as the user's functions and middleware left it. */
export interface Draft {
  readonly method: string;
  readonly url: string;
  readonly headers: HeaderMap;
  readonly body: unknown;
  /** One that a middleware gave. */
  readonly signal?: AbortSignal | undefined;
}

/** All that one attempt sends and holds. With middleware and redirects that may be several requests. */
export class Exchange {
  /** Stops the user's functions. */
  readonly stop = new Stop();
  /** One for each use of the transport, and for the Response that the middleware gave. */
  readonly #stops: Stop[] = [];
  readonly #uploads: Upload[] = [];
  /** How many requests that are not safe to repeat may have been carried out. */
  #risks = 0;
  #isClosed = false;
  #endUnrepeatable: ((failure: Failure | undefined) => void) | undefined;
  #unwatch: (() => void)[] | undefined;

  constructor(
    readonly fiber: Fiber,
    readonly plan: Plan,
    readonly maxBytes: number,
  ) {}

  /** Whether another attempt would do no harm. */
  get isSafe(): boolean {
    return this.#risks === 0;
  }

  /** Takes a body that a user's function made. If it is a stream, it is closed with the exchange, sent or not. */
  own(body: unknown): void {
    if (!isStream(body)) return;
    const upload = uploadOf(body);
    if (this.#isClosed) void upload.close(this.fiber.clock);
    else if (!upload.isSpent) this.#uploads.push(upload);
  }

  /** Sends a request, through any redirects. */
  async send(draft: Draft): Promise<Reply> {
    const { plan } = this;
    const { idempotent = IDEMPOTENT_METHODS.has(draft.method), body } = plan.options;
    const isReplayable = !isStream(body);
    const isSafe = isReplayable && (idempotent || Boolean(draft.headers.get("idempotency-key")));
    let stop = this.#newStop(draft);
    let request = this.#prepare(draft, stop);
    if (!isSafe) {
      this.#risks++;
      this.#endUnrepeatable ??= beginUnrepeatable(this.fiber);
    }
    /** For a request that the server surely did not carry out. */
    const wasHarmless = (): void => {
      if (!isSafe && isReplayable) this.#risks--;
    };

    const isWatched = mustWatchRedirects(plan, request, isSafe);
    const seesRedirects = isWatched || (request.init.redirect ?? "follow") !== "follow";
    for (let count = 0; ; count++) {
      let incoming;
      try {
        incoming = this.#incoming(await this.#perform(request, stop, isWatched), stop);
      } catch (thrown) {
        stop.check();
        this.#fail(thrown, plan.options.fetch !== undefined, count === 0 && seesRedirects ? wasHarmless : undefined);
      }
      stop.check();
      const isRedirected = count > 0 || incoming.redirectedTo !== undefined;
      const reply = this.#reply(incoming, request, isRedirected, stop, plan.options.fetch !== undefined);
      const next = isWatched && redirectOf(plan, request, incoming, count);
      if (!next) {
        // After a redirect, the work may have been done by the request before.
        if (isTurnedAway(incoming.status) && !isRedirected) wasHarmless();
        return reply;
      }
      await reply.drain(this.fiber.clock);
      request = next;
      stop = this.#newStop(draft);
    }
  }

  /** Takes the Response that the middleware gave in the end. */
  adopt(response: Response): Reply {
    const stop = new Stop();
    this.#stops.push(stop);
    if (this.#isClosed) stop.stop();
    const { method, url } = this.plan;
    return this.#reply(
      fromResponse(response, stop),
      { method, url: response.url || url },
      response.redirected,
      stop,
      true,
    );
  }

  /** Throws if the attempt is over, which a middleware may not have noticed. */
  checkOpen(): void {
    // A cancelled fiber closes the exchange only once it comes to unwind.
    if (this.#isClosed || this.fiber.cancellation) this.stop.stop();
    this.stop.check();
  }

  #newStop({ signal }: Draft): Stop {
    this.checkOpen();
    signal?.throwIfAborted();
    const stop = new Stop();
    this.#stops.push(stop);
    if (signal) (this.#unwatch ??= []).push(watchSignal(signal, () => stop.stop(signal.reason)));
    return stop;
  }

  #prepare({ method, url, headers, body }: Draft, stop: Stop): Outgoing {
    const { prefix, init, options } = this.plan;
    const { timeout = DEFAULT_TIMEOUT } = options;
    checkBody(body, prefix);
    // Only the transport knows the boundary.
    if (body && tagOf(body) === "FormData") headers.delete("content-type");
    if (!isStream(body)) return { method, url, headers, body, chunks: undefined, init, timeout };

    const upload = uploadOf(body);
    if (upload.isSpent) refuse(`${prefix}the body was already sent`);
    this.own(body);
    upload.isSpent = true;
    const chunks = upload.chunks(stop, prefix);
    return { method, url, headers, body: undefined, chunks, init: { redirect: "error", ...init }, timeout };
  }

  /** Calls the transport where observers can see it. Only fetch has to be told to follow no redirect. */
  #perform(request: Outgoing, stop: Stop, isWatched: boolean): unknown {
    const { transport, fetch: call = fetch } = this.plan.options;
    const send = transport?.["~send"] as Send | undefined;
    const node = act(() => UNIT, undefined, "fetch", this.plan.label);
    return this.fiber.perform(node, () => (send ? send(request, stop) : sendByFetch(call, request, stop, isWatched)));
  }

  #incoming(answer: unknown, stop: Stop): Incoming {
    return "read" in (answer as object) ? (answer as Incoming) : fromResponse(answer as Response, stop);
  }

  #reply(
    incoming: Incoming,
    { method, url }: Pick<Outgoing, "method" | "url">,
    isRedirected: boolean,
    stop: Stop,
    isUsers: boolean,
  ): Reply {
    const { maxBytes, plan } = this;
    const fail = (thrown: unknown): never => this.#fail(thrown, isUsers);
    const origin = {
      prefix: plan.prefix,
      method,
      url: incoming.redirectedTo ?? url,
      isRedirected,
      isSafe: this.isSafe,
      maxBytes,
      stop,
      fail,
    };
    return new Reply(incoming, origin);
  }

  #fail(thrown: unknown, isUsers: boolean, ifUnconnected?: () => void): never {
    const isSafe = (isUnconnected: boolean): boolean => {
      if (isUnconnected) ifUnconnected?.();
      return this.isSafe;
    };
    failWith(thrown, { prefix: this.plan.prefix, isUsers, isSafe });
  }

  /** Tells the deadlines above how the attempt ended. */
  conclude(failure: Failure | undefined): void {
    this.#endUnrepeatable?.(this.isSafe ? undefined : failure);
  }

  /** Frees every connection, and gives a promise if there are sources to wait for. */
  close(failure?: Failure): Promise<unknown> | undefined {
    this.#isClosed = true;
    const hasUploads = this.#uploads.length > 0;
    // To abort costs much, and where both bodies are through there is nothing to abort.
    const unfinished = this.#stops.filter((stop) => hasUploads || !stop.isThrough);
    for (const stop of unfinished) stop.stop();
    if (this.#unwatch) for (const unwatch of this.#unwatch) unwatch();
    const closing = hasUploads
      ? Promise.all(this.#uploads.flatMap((upload) => upload.close(this.fiber.clock) ?? []))
      : undefined;
    // The run may come to wait for it only after a pause.
    closing?.catch(() => undefined);
    if (failure ?? unfinished.length > 0) this.stop.stop();
    return closing;
  }
}
