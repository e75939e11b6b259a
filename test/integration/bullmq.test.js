import { setTimeout as delay } from "node:timers/promises";
import { DelayedError, Queue, Worker } from "bullmq";
import { expect } from "chai";
import sinon from "sinon";
import { TaggedError, Try } from "tryline";
import { toProcessor } from "tryline/bullmq";
import { deferred } from "../support/helpers.js";
import { startFixture } from "./child.js";
import { startRedis } from "./redis.js";

class Refused extends TaggedError("Refused") {}

describe("toProcessor on Redis", () => {
  let redis, connection, queue, worker;
  let queues = 0;
  before(async () => {
    redis = await startRedis();
    connection = { host: "127.0.0.1", port: redis.port };
  });
  beforeEach(() => (queue = new Queue(`queue${queues++}`, { connection })));
  afterEach(() => Promise.all([worker?.close(true), queue.close()]));
  after(() => redis?.stop());

  const work = (handler, options) =>
    (worker = new Worker(queue.name, toProcessor(handler), { connection, ...options }));

  /** The job as Redis has it, once it is in `state`. */
  async function reaches(state, { id }) {
    for (let polls = 0; (await queue.getJobState(id)) !== state; polls++) {
      if (polls === 1_500) expect.fail(`Job ${id} is ${await queue.getJobState(id)}, and never became ${state}`);
      await delay(20);
    }
    return queue.getJob(id);
  }

  it("leaves an ordinary failure to the job's attempts, and stores the value", async () => {
    work((job) => (job.attemptsMade < 2 ? Try.failure(undefined) : Try.success(job.data + 1)));
    const job = await reaches("completed", await queue.add("add", 1, { attempts: 3 }));
    expect(job).to.include({ returnvalue: 2, attemptsMade: 3 });
  });

  it("fails a job for good on retryable: false", async () => {
    work(() => Try.failure(new Refused({ message: "no such card", retryable: false })));
    const job = await reaches("failed", await queue.add("charge", {}, { attempts: 5 }));
    expect(job).to.include({ failedReason: "no such card", attemptsMade: 1 });
    expect(job.stacktrace[0]).to.include("Refused: no such card");
  });

  it("delays a job by retryAfterMs, counts the attempt, and frees the worker meanwhile", async () => {
    work(({ name }) => (name === "busy" ? Try.failure({ message: "later", retryAfterMs: 60_000 }) : Try.success()));
    const job = await reaches("delayed", await queue.add("busy", {}, { attempts: 2, backoff: 5 }));
    expect(job).to.include({ delay: 60_000, attemptsMade: 1, failedReason: "later" });
    expect(job.opts.backoff).to.deep.equal({ type: "fixed", delay: 5 });
    await reaches("completed", await queue.add("other", {}));
  });

  it("gives up on a job that keeps asking for a delay, when its attempts are used", async () => {
    const starts = [];
    work(() => (starts.push(Date.now()), Try.failure(new Refused({ message: "later", retryAfterMs: 200 }))));
    const job = await reaches("failed", await queue.add("busy", {}, { attempts: 3 }));
    expect([job.attemptsMade, starts.length]).to.deep.equal([3, 3]);
    expect(Math.min(starts[1] - starts[0], starts[2] - starts[1])).to.be.at.least(200);
  });

  it("keeps to the worker's custom backoff when that is longer", async () => {
    work(() => Try.failure({ retryAfterMs: 10 }), { settings: { backoffStrategy: () => 90_000 } });
    const job = await reaches("delayed", await queue.add("busy", {}, { attempts: 2, backoff: { type: "custom" } }));
    expect(job.delay).to.equal(90_000);
  });

  it("lets a job delay itself without using an attempt", async () => {
    work((job) =>
      Try.of(() => job.moveToDelayed(Date.now() + 60_000, job.token)).flatMap(() => Try.failure(new DelayedError())),
    );
    const job = await queue.add("wait", {});
    await reaches("delayed", job);
    await worker.close();
    expect(await reaches("delayed", job)).to.include({ attemptsMade: 0 });
  });

  it("cancels the run on cancelJob, and fails the attempt after the cleanup", async () => {
    const started = deferred();
    const cleanup = sinon.spy();
    work(() => Try.of(({ signal }) => (started.resolve(signal), deferred())).andFinally(cleanup));
    const job = await queue.add("long", {});
    const signal = await started;
    worker.cancelJob(job.id, "not wanted");
    expect(await reaches("failed", job)).to.include({ failedReason: "not wanted", attemptsMade: 1 });
    expect([signal.aborted, cleanup.callCount]).to.deep.equal([true, 1]);
  });

  it("completes every job when one of two worker processes is killed in mid-job", async () => {
    const workers = ["stuck", "sound"].map((role) => startFixture("worker.js", redis.port, queue.name, role));
    const [stuck, sound] = workers;
    try {
      await Promise.all(workers.map(({ next }) => next()));
      const jobs = await queue.addBulk(Array.from({ length: 60 }, (_, data) => ({ name: "double", data })));
      const interrupted = await stuck.next();
      await stuck.kill();
      for (const job of jobs) {
        const { returnvalue } = await reaches("completed", job);
        expect(returnvalue).to.deep.equal({ doubled: job.data * 2, pid: sound.pid });
      }
      expect(await queue.getJob(interrupted)).to.include({ attemptsStarted: 2 });
    } finally {
      await Promise.all(workers.map(({ kill }) => kill()));
    }
  });
});
