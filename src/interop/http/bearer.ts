import { checkStep } from "../../effect/arguments.js";
import { keptAdvice } from "../../effect/errors/advice.js";
import { cache } from "../../effect/policies/cache.js";
import type { Step } from "../../effect/step.js";
import { fromNode, type Try } from "../../effect/try.js";
import { FiberState, isObject, nodeOf, type Fiber, type Node } from "../../runtime/index.js";
import { refuse } from "./errors.js";
import { SENDER, type Sender } from "./middleware.js";
import { isStream } from "./payload.js";
import { IDEMPOTENT_METHODS, UNAUTHORIZED } from "./rules.js";
import type { HttpMiddleware } from "./types.js";

interface Grant {
  readonly token: string;
  readonly expiresInMs?: number | undefined;
}

/** A token is renewed when a tenth of its life is left, but no more than this before its end. */
const MAX_MARGIN = 30_000;

/** Its messages quote nothing, since whatever a login gives may be a secret. */
function checkGrant(given: unknown): Grant {
  const { token, expiresInMs } = isObject(given) ? given : ({} as Record<string, unknown>);
  if (typeof token !== "string" || !/^[ -~]+$/.test(token))
    refuse("bearer: login must give { token }, one line of ASCII");
  if (expiresInMs == null) return { token };
  if (typeof expiresInMs !== "number" || Number.isNaN(expiresInMs)) refuse("bearer: expiresInMs must be a number");
  return { token, expiresInMs };
}

const lifeOf = ({ expiresInMs = Infinity }: Grant): number =>
  Math.max(0, expiresInMs - Math.min(expiresInMs / 10, MAX_MARGIN));

/** A login that fails says nothing of the server that the token is for, so that server's breaker must not count it. */
function excuseServer(error: unknown): void {
  if (isObject(error)) keptAdvice.set(error, { ...keptAdvice.get(error), transient: false });
}

/** Runs a step beside the fiber that waits for the middleware, so that it is part of the run and ends with the attempt. */
const runBeside = <A>(fiber: Fiber, step: Try<A, unknown>): Promise<A> =>
  new Promise((resolve, reject) => {
    if (fiber.cancellation ?? fiber.state === FiberState.Ended) refuse("bearer: the request has ended");
    fiber.parent?.fork(nodeOf(step) as Node, (failure, value) => (failure ? reject(failure.raw) : resolve(value as A)));
  });

/**
 * A middleware that sends the token which `login` gives as `Authorization`. Requests share one login, which is renewed a
 * little before it expires. A 401 discards the token that its request carried, and the request is sent once more if its
 * body can be. A failure of `login` is the failure of the requests that wait for it.
 *
 * @example
 * const login = auth.post("/token", { json: credentials }).json(Grant);
 * const api = http.create({ baseUrl, middleware: [bearer(login)] });
 */
export function bearer(
  login: Step<{ readonly token: string; readonly expiresInMs?: number | undefined }, unknown>,
): HttpMiddleware {
  const checked = fromNode<unknown, unknown, never>(checkStep("bearer", "login", login))
    .map(checkGrant)
    .onFailure(excuseServer);
  const grants = cache<"login", typeof checked>(() => checked, { ttl: lifeOf });
  const current = grants("login");

  return async (request, next) => {
    // A `next` that the user has wrapped has no sender.
    const sender = (next as { [SENDER]?: Sender })[SENDER];

    async function send(): Promise<Response> {
      const grant = await (sender ? runBeside(sender.fiber, current) : current.get({ signal: request.signal }));
      const headers = new Headers(request.headers);
      headers.set("authorization", `Bearer ${grant.token}`);
      const response = await next({ ...request, headers });
      // By identity, as a later login may have given the same text.
      if (refusesToken(response, request.url)) grants.invalidateIf("login", (held) => held === grant);
      return response;
    }

    const response = await send();
    const canResend = sender ? sender.canResend(request.body) : !isStream(request.body);
    // After a redirect, the work may have been done by the request before.
    const isHarmless = !response.redirected || IDEMPOTENT_METHODS.has(request.method);
    if (!refusesToken(response, request.url) || !canResend || !isHarmless) return response;
    response.body?.cancel().catch(() => undefined);
    return send();
  };
}

/** Another origin never saw the token. */
const refusesToken = ({ status, redirected, url }: Response, sentTo: string): boolean =>
  status === UNAUTHORIZED && (!redirected || new URL(url).origin === new URL(sentTo).origin);
