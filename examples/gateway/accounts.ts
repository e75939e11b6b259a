// What the service does, with no word of how it is served.
import { bulkhead, cache, circuitBreaker, TaggedError, Try } from "tryline";
import type { CircuitOpenError, OverloadedError, Policy } from "tryline";
import { http, type DecodeError, type HttpFailure } from "tryline/http";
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

/** Each upstream gets its own breaker and bulkhead, so that one in trouble cannot use up what the other needs. */
function protect(name: string): Policy<CircuitOpenError | OverloadedError> {
  const breaker = circuitBreaker({
    failures: 5,
    cooldown: 1_000,
    onStateChange: (state) => console.log(`The ${name} circuit is ${state}`),
  });
  const limit = bulkhead({ concurrency: 32, queue: 128 });
  // The bulkhead is outermost, since its full queue says nothing about the upstream's health.
  return (call) => call.pipe(breaker, limit).named(name);
}

/** Call it once: the breakers, bulkheads and cache that it makes are shared by all requests. */
export function accounts(usersUrl: string, ordersUrl: string): LoadAccount {
  // A call cut off by the deadline is cancelled, which no breaker counts. This shorter timeout is a failure, which it does.
  const api = http.create({ timeout: 700, retry: { retries: 1, delay: 50, maxDelay: 200 } });
  const [usersPolicy, ordersPolicy] = [protect("users"), protect("orders")];

  const userOf = cache(
    (id: string) =>
      api
        .get("/users/:id", { baseUrl: usersUrl, params: { id } })
        .json(User)
        .pipe(usersPolicy)
        .recoverWith("HttpError", (error) => Try.failure(error.status === 404 ? new UnknownUser({ id }) : error)),
    { ttl: 30_000, max: 1_000 },
  );
  const ordersOf = (id: string): Try<Account["orders"], AccountFailure> =>
    api
      .get("/orders", { baseUrl: ordersUrl, query: { user: id } })
      .json(Orders)
      .pipe(ordersPolicy);

  return (id) => Try.all({ user: userOf(id), orders: ordersOf(id) }).timeout(DEADLINE);
}
