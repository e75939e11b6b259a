// The gateway with its timeouts, its retry and its cache, but no budget, breaker or limit.
import { cache, Try } from "tryline";
import { http } from "tryline/http";
import { undiciTransport } from "tryline/undici";
import { DEADLINE, Orders, ORDERS_URL, RETRY_DELAY, serve, TIMEOUT, TTL, User, USERS_URL } from "./common.js";

const api = http.create({ transport: undiciTransport(), timeout: TIMEOUT, retry: { retries: 1, delay: RETRY_DELAY } });
const userOf = cache((id) => api.get(`${USERS_URL}/users/${id}`).json(User), { ttl: TTL });
const ordersOf = (id) => api.get(`${ORDERS_URL}/orders?user=${id}`).json(Orders);

serve((id, signal) =>
  Try.all({ user: userOf(id), orders: ordersOf(id) })
    .timeout(DEADLINE)
    .get({ signal }),
);
