// Takes orders from the queue until it is stopped. Start as many as you like. See docs/jobs.md.
import { Worker, type Job } from "bullmq";
import type { Redis } from "ioredis";
import { Try } from "tryline";
import { toProcessor } from "tryline/bullmq";
import { runMain } from "tryline/node";
import { checkout, QUEUE, type Order } from "./checkout.js";
import { setting, withRedis } from "./settings.js";

/** How long a dead worker's jobs wait for another. */
const LOCK_MS = 5_000;

function startWorker(connection: Redis, shopUrl: string): Worker {
  const place = checkout(shopUrl);
  const processor = toProcessor((job: Job<Order>) => place(job.data), {
    onSuppressed: (error) => console.error("An order was not cleaned up:", error),
  });
  // BullMQ fails a job that has stalled too often without running it, and so without undoing it.
  const options = {
    connection,
    concurrency: 8,
    lockDuration: LOCK_MS,
    stalledInterval: LOCK_MS / 2,
    maxStalledCount: 10,
  };
  return new Worker(QUEUE, processor, options)
    .on("completed", (job) => console.log(`Order ${job.id} is shipped`))
    .on("failed", (job, error) => console.log(`Order ${job?.id} failed: ${error.message}`))
    .on("error", (error) => console.error(error));
}

const main = setting("SHOP_URL").flatMap((shopUrl) =>
  withRedis((connection) =>
    Try.using(
      () => startWorker(connection, shopUrl),
      () => Try.sleep(Infinity),
      (worker) => worker.close(),
    ),
  ),
);

runMain(main, { grace: 30_000 });
