import { TimeoutError } from "../../effect/errors/library.js";
import { cleanUp } from "../../effect/operators/cleanup.js";
import { adviseTimeout } from "../../effect/unrepeatable.js";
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
  type Local,
} from "../../runtime/index.js";
import type { Callback, Failure, Fiber, Node, RunClock } from "../../runtime/index.js";
import { toErrorBody } from "./body.js";
import { buildRequest } from "./build.js";
import { advise, blameLocally, HttpError } from "./errors.js";
import { Exchange } from "./exchange.js";
import { sendThrough } from "./middleware.js";
import { DEFAULT_TIMEOUT, type Plan } from "./plan.js";
import type { Reply } from "./reply.js";
import { retryAfterOf } from "./retry-after.js";
import { CONTENT_TOO_LARGE, isTransientStatus } from "./rules.js";

/** Frees something, and gives a promise if that takes time. */
export type Closer = (clock: RunClock) => Promise<unknown> | undefined;

/** What becomes of a 2xx reply. */
export interface Reading {
  /** Gives the attempt's value, or a promise of it. */
  readonly read: (reply: Reply, clock: RunClock) => unknown;
  readonly accept?: string | undefined;
  /** A step to run on that value while the reply is open. */
  readonly use?: Callback;
  /** If given, a success leaves the reply open, and this is told how to close it. */
  readonly keep?: (close: Closer) => void;
}

const DEFAULT_MAX_BYTES = 128 * 1024 * 1024;

/** How many attempts the request that is running has begun. Only middleware is told. */
export const ATTEMPTS: Local<{ count: number }> = "httpAttempts";

/** For an exit handler: goes on with the outcome once `closing` is through. */
export function after(
  closing: Promise<unknown> | undefined,
  fiber: Fiber,
  failure?: Failure,
  value?: unknown,
): Node | undefined {
  return closing
    ? cleanUp(
        fiber,
        map(UNIT, () => closing),
        failure,
        value,
      )
    : outcome(failure, value);
}

/** One try at a request, within its deadline: build it, send it, and read the reply or judge the failure. */
class Attempt {
  #reply: Reply | undefined;
  #stopTimer: (() => void) | undefined;

  constructor(
    private readonly plan: Plan,
    private readonly reading: Reading,
  ) {}

  /** For an action: runs the exchange in a child fiber that the deadline cancels. */
  start(fiber: Fiber): undefined {
    const { plan, reading } = this;
    const { use, keep } = reading;
    const { clock } = fiber;
    const { timeout = DEFAULT_TIMEOUT, maxBytes = (use ?? keep) ? Infinity : DEFAULT_MAX_BYTES } = plan.options;
    const due = clock.now() + timeout;
    let expired: Error | undefined;

    const sent = map(UNIT, () => this.#run(exchange, due));
    const work = onExit(use ? flatMap(sent, use) : sent, (failure, value) => {
      exchange.conclude(failure);
      return after(keep && !failure ? undefined : exchange.close(failure), child, failure, value);
    });
    const onEnd = (failure: Failure | undefined, value: unknown): void => {
      if (failure?.cancelled && expired) {
        adviseTimeout(child, expired);
        failure = replacing(failure, fiber.cancellation ?? declared(expired));
      }
      fiber.resume(outcome(failure, value));
    };
    const child: Fiber = fiber.fork(work, onEnd, this.#isTimedToTheEnd ? due : undefined);
    const exchange: Exchange = new Exchange(child, plan, maxBytes);
    keep?.(() => exchange.close());

    const expire = (): void => {
      // An error reply whose body stalls is still that error, with as much of the body as came.
      if (this.#reply?.isDecided) return this.#reply.drop();
      const error = new TimeoutError(`${plan.prefix}timed out after ${timeout} ms`);
      expired = advise(error, {}, { isTransient: true, isSafe: true });
      child.cancel(cancelledBy(expired));
    };
    this.#stopTimer = clock.timer(() => child.expire(expire), timeout);
    return fiber.wait(this.#stopTimer);
  }

  /** The default timeout does not cover a step that is handed the live reply. */
  get #isTimedToTheEnd(): boolean {
    return !this.reading.use || this.plan.options.timeout !== undefined;
  }

  async #run(exchange: Exchange, due: number): Promise<unknown> {
    const { fiber } = exchange;
    const { middleware } = this.plan.options;
    const attempts = middleware && fiber.getLocal(ATTEMPTS);
    const attempt = attempts ? ++attempts.count : 1;
    let reply;
    try {
      const draft = await buildRequest(exchange, this.reading.accept, due);
      reply = await (middleware?.length
        ? sendThrough(middleware, exchange, draft, { attempt, due })
        : exchange.send(draft));
    } catch (error) {
      throw blameLocally(error, { mayRepeat: exchange.isSafe });
    }
    this.#reply = reply;
    if (!reply.isOk) throw await this.#judge(reply, exchange);
    if (!this.#isTimedToTheEnd) this.#stopTimer?.();
    return await this.reading.read(reply, fiber.clock);
  }

  async #judge(reply: Reply, { isSafe }: Exchange): Promise<HttpError> {
    const { method, template, prefix, options } = this.plan;
    const { status, headers } = reply.incoming;
    const body = toErrorBody(await reply.start(), reply.type, options.parseJson);
    const retryAfterMs = retryAfterOf(status, headers);
    const isTransient = isTransientStatus(status) || (status === CONTENT_TOO_LARGE && retryAfterMs !== undefined);
    const fields = { method, url: template, status, retryAfterMs, truncated: !reply.isWhole };
    const error = advise(new HttpError(`${prefix}status ${status}`), fields, { isTransient, isSafe });
    return Object.defineProperties(error, { headers: { value: headers }, body: { value: body } });
  }
}

/** Sends a request once. */
export const attempt = (plan: Plan, reading: Reading): Node => act((fiber) => new Attempt(plan, reading).start(fiber));
