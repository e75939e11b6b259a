// Puts one order in the queue: order.ts <sku> <card> <address>
import { Queue } from "bullmq";
import { Try } from "tryline";
import { runMain } from "tryline/node";
import { QUEUE, type Order } from "./checkout.js";
import { withRedis } from "./settings.js";

const [sku = "tea", card = "good", address = "1 High Street"] = process.argv.slice(2);
const options = { attempts: 3, backoff: { type: "exponential", delay: 500 } };

const added = withRedis((connection) =>
  Try.using(
    () => new Queue<Order>(QUEUE, { connection }),
    (queue) => Try.of(() => queue.add("order", { sku, card, address }, options)),
    (queue) => queue.close(),
  ),
);

runMain(added.peek(({ id }) => console.log(`Order ${id} is queued`)));
