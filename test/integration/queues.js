import { setTimeout as delay } from "node:timers/promises";
import { Queue, Worker } from "bullmq";
import { expect } from "chai";
import { Redis } from "ioredis";
import { toProcessor } from "tryline/bullmq";
import { startRedis } from "./redis.js";

/** Polls until `read` gives something truthy, and gives that. */
export async function eventually(read, what = String(read)) {
  for (let polls = 0; polls < 6_000; polls++) {
    const value = await read();
    if (value) return value;
    await delay(20);
  }
  return expect.fail(`Waited in vain for ${what}`);
}

/** Gives the tests of a `describe` one Redis, and each a queue of its own. Their workers are closed after them. */
export function useQueue() {
  let redis, workers;
  let queues = 0;
  const bench = {
    /** Starts a worker on a handler, or on the file of a sandboxed processor. Its errors are kept in `errors`. */
    work(handler, options) {
      const onSuppressed = (error) => bench.suppressed.push(error);
      const processor = typeof handler === "function" ? toProcessor(handler, { onSuppressed }) : handler;
      const worker = new Worker(bench.queue.name, processor, { connection: bench.connection, ...options });
      const { errors } = bench;
      workers.push(worker.on("error", (error) => errors.push(error)));
      return worker;
    },
    /** The job as Redis has it, once it is in `state`. */
    async reaches(state, { id }) {
      await eventually(async () => (await bench.queue.getJobState(id)) === state, `job ${id} to be ${state}`);
      return bench.queue.getJob(id);
    },
    removeLock: ({ id }) => bench.client.del(`bull:${bench.queue.name}:${id}:lock`),
    logsOf: async ({ id }) => (await bench.queue.getJobLogs(id)).logs,
  };
  before(async () => {
    redis = await startRedis();
    bench.connection = { host: "127.0.0.1", port: redis.port };
    bench.client = new Redis(bench.connection);
  });
  beforeEach(() => {
    workers = [];
    const queue = new Queue(`queue${queues++}`, { connection: bench.connection });
    Object.assign(bench, { queue, errors: [], suppressed: [] });
  });
  afterEach(() => Promise.all([...workers.map((worker) => worker.close(true)), bench.queue.close()]));
  after(() => (bench.client?.disconnect(), redis?.stop()));
  return bench;
}
