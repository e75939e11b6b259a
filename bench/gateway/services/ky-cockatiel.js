import { bulkhead, circuitBreaker, ConsecutiveBreaker, handleAll, timeout, TimeoutStrategy, wrap } from "cockatiel";
import ky from "ky";
import { LRUCache } from "lru-cache";
import { CACHED_USERS, CONCURRENCY, COOLDOWN, DEADLINE, FAILURES, QUEUE, RETRY_DELAY, TIMEOUT, TTL } from "./common.js";
import { Orders, ORDERS_URL, serve, User, USERS_URL } from "./common.js";

function upstream(prefixUrl, schema) {
  const api = ky.create({ prefixUrl, timeout: TIMEOUT, retry: { limit: 1, delay: () => RETRY_DELAY } });
  const breaker = circuitBreaker(handleAll, { halfOpenAfter: COOLDOWN, breaker: new ConsecutiveBreaker(FAILURES) });
  const policy = wrap(bulkhead(CONCURRENCY, QUEUE), breaker);
  return (path, signal) => policy.execute(async () => schema.parse(await api.get(path, { signal }).json()), signal);
}

const [getUser, getOrders] = [upstream(USERS_URL, User), upstream(ORDERS_URL, Orders)];
const users = new LRUCache({
  max: CACHED_USERS,
  ttl: TTL,
  fetchMethod: (id, _stale, { signal }) => getUser(`users/${id}`, signal),
});
// Aborting on return, the default, would make an error for each request.
const deadline = timeout(DEADLINE, { strategy: TimeoutStrategy.Aggressive, abortOnReturn: false });

serve((id, clientSignal) =>
  deadline.execute(async ({ signal }) => {
    const [user, orders] = await Promise.all([users.fetch(id), getOrders(`orders?user=${id}`, signal)]);
    return { user, orders };
  }, clientSignal),
);
