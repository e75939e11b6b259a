import { once } from "node:events";
import { connect, createServer } from "node:net";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { DelayedError, RateLimitError, UnrecoverableError, WaitingChildrenError, WaitingError } from "bullmq";
import { expect } from "chai";
import { Redis } from "ioredis";
import sinon from "sinon";
import { saga, Try, undoWith } from "tryline";
import { deferred } from "../support/helpers.js";
import { eventually, useQueue } from "./queues.js";

describe("a job on Redis", () => {
  const bench = useQueue();
  const { work, reaches, removeLock } = bench;
  const add = (name, options) => bench.queue.add(name, {}, options);
  const messages = () => bench.errors.map(({ message }) => message).join("\n");

  describe("whose lock is lost", () => {
    const QUICK = { lockDuration: 60_000, lockRenewTime: 100 };
    let started, cleanup, undo;
    beforeEach(() => ([started, cleanup, undo] = [deferred(), sinon.spy(), sinon.spy()]));
    const hanging = () =>
      Try.success()
        .pipe(undoWith(undo))
        .flatMap(() => Try.of(({ signal }) => (started.resolve(signal), deferred())))
        .andFinally(cleanup)
        .pipe(saga);

    it("is cancelled, undoes nothing, and is left for the next worker with its attempt unused", async () => {
      const first = work(hanging, { ...QUICK, skipStalledCheck: true });
      const job = await add("long");
      const signal = await started;
      await removeLock(job);
      await eventually(() => cleanup.called);
      await first.close();
      expect(signal.reason.message).to.include(`The lock of job ${job.id} is lost`);
      expect(bench.errors).to.include(signal.reason);
      expect(messages()).not.to.include("Missing lock");

      work(() => Try.success("second"), { stalledInterval: 100 });
      expect(await reaches("completed", job)).to.include({ returnvalue: "second", attemptsMade: 1 });
      expect([undo.callCount, cleanup.callCount]).to.eql([0, 1]);
    });

    it("undoes nothing when it fails before it has heard of that", async () => {
      const lost = (job) => Try.of(() => removeLock(job)).flatMap(() => Try.failure("failed"));
      work((job) => Try.all([Try.success().pipe(undoWith(undo)), lost(job)]).pipe(saga));
      await add("short");
      await eventually(() => messages().includes("is lost"));
      expect([undo.callCount, bench.suppressed]).to.eql([0, []]);
    });

    it("is cancelled when the same worker has taken it again, and the new run keeps its lock", async () => {
      const second = () => Try.of(() => eventually(() => cleanup.called)).flatMap(() => Try.sleep(4_000));
      const options = { concurrency: 2, lockDuration: 3_000, stalledInterval: 50 };
      work((job) => (job.attemptsStarted === 1 ? hanging() : second()), options);
      const job = await add("long");
      await started;
      await removeLock(job);
      expect(await reaches("completed", job)).to.include({ attemptsStarted: 2 });
    });

    it("is cancelled when Redis is out of reach for as long as the lock lasts", async () => {
      const sockets = [];
      const proxy = createServer((socket) => {
        const upstream = connect(bench.connection);
        for (const each of [socket, upstream]) sockets.push(each.on("error", () => {}));
        socket.pipe(upstream).pipe(socket);
      });
      await once(proxy.listen(0, "127.0.0.1"), "listening");
      const worker = work(hanging, {
        lockDuration: 1_000,
        connection: { ...bench.connection, port: proxy.address().port },
      });
      try {
        await add("long");
        const signal = await started;
        for (const socket of sockets) socket.unpipe().pause();
        await eventually(() => cleanup.called);
        expect(signal.reason.message).to.include("Redis did not confirm it for 1000 ms");
        expect(undo.callCount).to.equal(0);
      } finally {
        for (const socket of sockets) socket.destroy();
        await worker.close(true);
        proxy.close();
      }
    });

    it("is cancelled after its worker was closed by force, even on a connection that lives on", async () => {
      const connection = new Redis({ ...bench.connection, maxRetriesPerRequest: null });
      try {
        const worker = work(hanging, { ...QUICK, connection });
        await add("long");
        const signal = await started;
        await worker.close(true);
        await eventually(() => cleanup.called);
        expect(signal.reason.message).to.include("its worker was closed");
      } finally {
        connection.disconnect();
      }
    });

    it("is not taken for one that is merely long, or that waits for its worker to close", async () => {
      const worker = work(() => Try.of(() => started.resolve()).flatMap(() => Try.sleep(1_000)), QUICK);
      const job = await add("long");
      await started;
      await worker.close();
      await reaches("completed", job);
      await delay(150);
      expect(bench.errors).to.eql([]);
    });
  });

  describe("that fails with one of BullMQ's own errors", () => {
    const toDelayed = (job) => job.moveToDelayed(Date.now() + 60_000, job.token);
    const thenFail = (move, error) => Try.of(move).flatMap(() => Try.failure(error));

    /** Runs the job's first attempt inside a saga and two retries. Gives how often its step and its undo ran. */
    function underRetries(first, options) {
      const counts = { runs: 0, undos: 0 };
      const handler = (job) =>
        Try.of(() => counts.runs++)
          .pipe(undoWith(() => counts.undos++))
          .flatMap(() => first(job))
          .retry({ retries: 2, delay: 0 })
          .retry({ retries: 2, delay: 0, when: () => true })
          .pipe(saga);
      work((job) => (job.attemptsStarted === 1 ? handler(job) : Try.success()), options);
      return counts;
    }

    it("ends at once on an UnrecoverableError, and is undone", async () => {
      const counts = underRetries(() => Try.failure(new UnrecoverableError("no such card")));
      const job = await reaches("failed", await add("charge", { attempts: 3 }));
      expect(job).to.include({ failedReason: "no such card", attemptsMade: 1 });
      expect(counts).to.eql({ runs: 1, undos: 1 });
    });

    const toChildren = async (job) => {
      const parent = { id: job.id, queue: job.queueQualifiedName };
      await add("child", { parent, delay: 60_000 });
      await job.moveToWaitingChildren(job.token);
    };
    const PAUSES = [
      ["a DelayedError", "delayed", toDelayed, new DelayedError()],
      ["a wrapped DelayedError", "delayed", toDelayed, new Error("wrapped", { cause: new DelayedError() })],
      ["a DelayedError among others", "delayed", toDelayed, new AggregateError([1, new DelayedError()])],
      ["a WaitingChildrenError", "waiting-children", toChildren, new WaitingChildrenError()],
      ["a WaitingError", "completed", (job) => job.moveToWait(job.token), new WaitingError()],
      ["a RateLimitError", "completed", () => bench.queue.rateLimit(20), new RateLimitError()],
    ];
    for (const [name, state, move, error] of PAUSES) {
      it(`is neither retried nor undone on ${name}`, async () => {
        const counts = underRetries((job) => thenFail(() => move(job), error), { limiter: { max: 99, duration: 10 } });
        const job = await add("pause");
        await eventually(() => counts.runs);
        await reaches(state, job);
        await delay(100);
        expect([counts, bench.errors, bench.suppressed]).to.eql([{ runs: 1, undos: 0 }, [], []]);
        expect((await bench.queue.getJob(job.id)).stacktrace).to.eql([]);
      });
    }
  });

  describe("that fails", () => {
    it("shows the report with the stack, and keeps its reason and its error as they were", async () => {
      const error = Object.freeze(new RangeError("no such card"));
      const worker = work(() => Try.failure(error).named("charge").retry({ retries: 1, delay: 0 }));
      const failed = once(worker, "failed");
      const job = await reaches("failed", await add("charge", { attempts: 2 }));
      expect((await failed)[1]).to.equal(error);
      expect(job.failedReason).to.equal("no such card");
      expect(job.stacktrace).to.have.length(2);
      for (const part of ["RangeError: no such card", "charge", "2 attempts", error.stack.split("\n")[1]]) {
        expect(job.stacktrace[1]).to.include(part);
      }
    });

    it("names what a timeout cut off, within the job's stackTraceLimit", async () => {
      work(() => Try.sleep(Infinity).named("load stock").timeout(5));
      const job = await reaches("failed", await add("slow", { attempts: 2, stackTraceLimit: 1 }));
      expect(job.stacktrace).to.have.length(1);
      expect(job.stacktrace[0]).to.include("load stock");
    });

    describe("in a sandbox", () => {
      const file = fileURLToPath(new URL("fixtures/sandboxed.js", import.meta.url));
      const options = { workerForkOptions: { execArgv: ["--import=tsx"] } };

      it("keeps its reason under a custom backoff, and shows the report", async () => {
        work(file, { ...options, settings: { backoffStrategy: () => 90_000 } });
        const job = await reaches("delayed", await add("busy", { attempts: 2, backoff: { type: "custom" } }));
        expect(job).to.include({ failedReason: "later", delay: 90_000 });
        expect(job.stacktrace[0]).to.include("Failed with Error: later").and.include("send");
      });

      it("ends on an UnrecoverableError", async () => {
        work(file, options);
        const job = await reaches("failed", await add("unrecoverable", { attempts: 3 }));
        expect(job).to.include({ failedReason: "no such card", attemptsMade: 1 });
      });
    });
  });
});
