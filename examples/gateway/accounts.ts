// What the service does, with no word of how it is served.
import { adaptiveLimit, cache, circuitBreaker, retryBudget, TaggedError, Try } from "tryline";
import type { CircuitOpenError, OverloadedError, Policy } from "tryline";
import { http, type DecodeError, type HttpClient, type HttpFailure } from "tryline/http";
import { undiciTransport } from "tryline/undici";
import { z } from "zod";

const User = z.object({ id: z.string(), name: z.string() });
const Orders = z.array(z.object({ id: z.string(), total: z.number() }));

export interface Account {
  readonly user: z.infer<typeof User>;
  readonly orders: z.infer<typeof Orders>;
}

export class UnknownUser extends TaggedError("UnknownUser")<{ id: string }> {}

/** Every way in which loading an account is expected to fail. */
export type AccountFailure = UnknownUser | HttpFailure | DecodeError | CircuitOpenError | OverloadedError;

export type LoadAccount = (id: string) => Try<Account, AccountFailure>;

/** How long a request may take in all, with its queueing and retries. */
export const DEADLINE = 2_000;

const OVER_UNDICI = http.create({ transport: undiciTransport() });

// Each upstream gets its own budget, breaker and limit, so that one in trouble cannot use up what the other needs.

const clientOf = (base: HttpClient, baseUrl: string): HttpClient =>
  base.create({
    baseUrl,
    // A call cut off by the deadline is cancelled, which no breaker counts. This shorter timeout is a failure, which it does.
    timeout: 700,
    retry: { retries: 1, delay: 50, maxDelay: 200, budget: retryBudget() },
  });

function protect(name: string): Policy<CircuitOpenError | OverloadedError> {
  const breaker = circuitBreaker({
    failures: 5,
    cooldown: 1_000,
    onStateChange: (state) => console.log(`The ${name} circuit is ${state}`),
  });
  // The limit cannot tell a slow upstream from a busy gateway. With `min`, this many calls at once are never shed.
  const limit = adaptiveLimit({ min: 32, queue: 128 });
  // The limit is outermost, since what it sheds says nothing about the upstream's health.
  return (call) => call.pipe(breaker, limit).named(name);
}

/** Call it once: the budgets, breakers, limits and cache that it makes are shared by all requests. A test can give `base` a fake `fetch`. */
export function accounts(usersUrl: string, ordersUrl: string, base: HttpClient = OVER_UNDICI): LoadAccount {
  const [users, orders] = [clientOf(base, usersUrl), clientOf(base, ordersUrl)];
  const [usersPolicy, ordersPolicy] = [protect("users"), protect("orders")];

  const userOf = cache(
    (id: string) =>
      users
        .get("/users/:id", { params: { id } })
        .json(User)
        .pipe(usersPolicy)
        .recoverWith("HttpError", (error) => Try.failure(error.status === 404 ? new UnknownUser({ id }) : error)),
    { ttl: 30_000, max: 1_000 },
  );
  const ordersOf = (id: string): Try<Account["orders"], AccountFailure> =>
    orders
      .get("/orders", { query: { user: id } })
      .json(Orders)
      .pipe(ordersPolicy);

  return (id) => Try.all({ user: userOf(id), orders: ordersOf(id) }).timeout(DEADLINE);
}
