import * as Cache from "effect/Cache";
import * as Effect from "effect/Effect";
import * as Exit from "effect/Exit";
import * as Schedule from "effect/Schedule";
import * as Semaphore from "effect/Semaphore";
import { CACHED_USERS, CONCURRENCY, COOLDOWN, DEADLINE, FAILURES, RETRY_DELAY, TIMEOUT, TTL } from "./common.js";
import { Orders, ORDERS_URL, serve, User, USERS_URL } from "./common.js";

/** Effect has no circuit breaker, so this is the least that one can be. */
function breaker() {
  let [failures, openUntil] = [0, 0];
  const succeeded = Effect.sync(() => (failures = 0));
  const failed = Effect.sync(() => ++failures >= FAILURES && (openUntil = Date.now() + COOLDOWN));
  return (call) =>
    Effect.suspend(() =>
      Date.now() < openUntil
        ? Effect.fail("open")
        : call.pipe(
            Effect.tap(succeeded),
            Effect.tapError(() => failed),
          ),
    );
}

function upstream(baseUrl, schema) {
  const [guard, permits] = [breaker(), Semaphore.makeUnsafe(CONCURRENCY)];
  const retry = Effect.retry({ times: 1, schedule: Schedule.spaced(RETRY_DELAY) });
  const get = async (path, signal) => {
    const response = await fetch(baseUrl + path, { signal });
    if (!response.ok) throw new Error(`Status ${response.status}`);
    return schema.parse(await response.json());
  };
  return (path) =>
    Effect.tryPromise((signal) => get(path, signal)).pipe(
      Effect.timeout(TIMEOUT),
      retry,
      guard,
      permits.withPermits(1),
    );
}

const [getUser, getOrders] = [upstream(USERS_URL, User), upstream(ORDERS_URL, Orders)];
const users = Effect.runSync(
  Cache.makeWith((id) => getUser(`/users/${id}`), {
    capacity: CACHED_USERS,
    timeToLive: (exit) => (Exit.isSuccess(exit) ? TTL : 0),
  }),
);

serve((id, signal) => {
  const account = Effect.all(
    { user: Cache.get(users, id), orders: getOrders(`/orders?user=${id}`) },
    { concurrency: 2 },
  );
  return Effect.runPromise(Effect.timeout(account, DEADLINE), { signal });
});
