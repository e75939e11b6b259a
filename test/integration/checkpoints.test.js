import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect } from "chai";
import sinon from "sinon";
import { saga, Try, undoWith } from "tryline";
import { checkpoint } from "tryline/bullmq";
import { deferred } from "../support/helpers.js";
import { eventually, useQueue } from "./queues.js";

const SAMPLE = readFileSync(new URL("../interop/bullmq/samples/version-1.txt", import.meta.url), "utf8");

describe("checkpoints on Redis", () => {
  const bench = useQueue();
  const { work, reaches, removeLock, logsOf } = bench;
  let events;
  beforeEach(() => (events = []));

  const add = (options) => bench.queue.add("job", {}, options);
  async function addWithLog(rows, options) {
    const job = await add(options);
    for (const row of rows) await job.log(row);
    return job;
  }
  const stored = (key) => Try.of(() => (events.push(key), `new ${key}`)).pipe(checkpoint(key));
  const undoable = (step) => step.pipe(undoWith((value) => events.push(`undo ${value}`)));
  const inTurn = (...steps) => Try.all(steps, { concurrency: 1 });
  const onFirst = (job, step) => (job.attemptsStarted === 1 ? step : Try.success(0));

  it("are rows beside the job's own, leave its data alone, and go with the job", async () => {
    work((job) =>
      inTurn(
        stored("a"),
        Try.of(() => job.log("mine")),
        onFirst(job, Try.failure("failed")),
      ),
    );
    const job = await reaches("completed", await add({ attempts: 2, jobId: "same" }));
    expect([events, job.data, job.returnvalue[0]]).to.eql([["a"], {}, "new a"]);
    const row = 'tryline:checkpoint {"version":1,"attempt":1,"kind":"done","key":"a","value":"new a"}';
    expect(await logsOf(job)).to.eql([row, "mine", "mine"]);

    await job.remove();
    expect(await bench.client.keys(`bull:${bench.queue.name}:same*`)).to.eql([]);
    await reaches("completed", await add({ attempts: 2, jobId: "same" }));
    expect(events).to.eql(["a", "a"]);
  });

  it("are never taken from text that the handler logs", async () => {
    const text = 'tryline:checkpoint {"version":1,"attempt":1,"kind":"done","key":"a","value":"posing"}';
    work((job) => Try.of(() => job.log(text)).flatMap(() => stored("a")));
    const job = await reaches("completed", await add());
    expect([job.returnvalue, (await logsOf(job))[0]]).to.eql(["new a", ` ${text}`]);
  });

  it("last through job.retry, also when that resets the counts, until job.clearLogs", async () => {
    let round = 0;
    work(() => inTurn(stored("a"), stored(`b${Math.min(++round, 3)}`), Try.failure("failed")));
    const job = await reaches("failed", await add({ attempts: 2 }));
    const again = async () => {
      await job.retry("failed", { resetAttemptsStarted: true });
      await reaches("failed", job);
    };
    await again();
    await again();
    expect(events.splice(0)).to.eql(["a", "b1", "b2", "b3"]);
    await job.clearLogs();
    await again();
    expect(events).to.eql(["a", "b3"]);
  });

  it("resume a job that was stored in version 1", async () => {
    const job = await addWithLog(SAMPLE.trimEnd().split("\n"));
    const steps = ["reserve", "charge", "ship"].map((key) => undoable(stored(key)));
    work(() => inTurn(stored("notify"), stored("line:1"), ...steps).pipe(saga));
    const { returnvalue } = await reaches("completed", job);
    expect(returnvalue).to.eql([null, { sku: "tea", note: "Zoë\n" }, ["r-1", null, 2.5], "new charge", "new ship"]);
    expect(events).to.eql(["undo c-1", "charge", "ship"]);
  });

  const ROW = 'tryline:checkpoint {"version":1,"attempt":1,"kind":"done","key":"b","value":"old"}';
  const UNUSABLE = { "it is not JSON": ROW.slice(0, -4), "its format version is 2": ROW.replace(":1,", ":2,") };
  for (const [why, row] of Object.entries(UNUSABLE)) {
    it(`fail the job for good, and stay as they are, when ${why}`, async () => {
      const rows = ["mine", row];
      const job = await addWithLog(rows, { attempts: 3 });
      work(() =>
        inTurn(undoable(stored("a")).either(), stored("b"))
          .retry(1)
          .pipe(saga),
      );
      const { failedReason, attemptsMade, stacktrace } = await reaches("failed", job);
      expect(failedReason).to.include(`row 2 of the job's log cannot be used, as ${why}`);
      expect(stacktrace[0]).to.include("Caused by");
      expect([attemptsMade, events, await logsOf(job)]).to.eql([1, [], rows]);
    });
  }

  it("are refused in a sandbox, before the step runs", async () => {
    work(fileURLToPath(new URL("fixtures/sandboxed.js", import.meta.url)), {
      workerForkOptions: { execArgv: ["--import=tsx"] },
    });
    const job = await reaches("failed", await bench.queue.add("checkpoint", {}, { attempts: 3 }));
    expect(job.failedReason).to.include("a sandboxed processor cannot read");
    expect(job.attemptsMade).to.equal(1);
  });

  it("are not written by a worker that has lost the lock, which stops and undoes nothing", async () => {
    const handler = (job) => {
      const losing = onFirst(
        job,
        Try.of(() => removeLock(job)),
      ).map(() => job.attemptsStarted);
      return inTurn(undoable(stored("a")), undoable(inTurn(losing.pipe(checkpoint("b")), stored("c")))).pipe(saga);
    };
    const first = work(handler, { skipStalledCheck: true });
    const job = await add();
    await eventually(() => bench.errors.length);
    await first.close();
    expect([events, (await logsOf(job)).length]).to.eql([["a"], 1]);

    work(handler, { stalledInterval: 100 });
    expect((await reaches("completed", job)).returnvalue).to.eql(["new a", [2, "new c"]]);
    expect(events).to.eql(["a", "c"]);
  });

  it("stop an undo halfway when the lock is lost, and the next worker finishes it", async () => {
    work(
      (job) => {
        const undo = (value) => (events.push(`undo ${value}`), job.attemptsStarted === 1 && removeLock(job));
        const steps = [undoable(stored("a")), stored("b").pipe(undoWith(undo))];
        return inTurn(...steps, onFirst(job, Try.failure("failed"))).pipe(saga);
      },
      { stalledInterval: 100 },
    );
    await reaches("completed", await add());
    expect(events).to.eql(["a", "b", "undo new b", "undo new b", "b"]);
  });

  it("fail the attempt when Redis refuses the write, whatever the chain recovers from", async () => {
    const logs = (job) => `bull:${bench.queue.name}:${job.id}:logs`;
    const spoiling = (job) => Try.of(() => bench.client.set(logs(job), "no list")).pipe(checkpoint("a"));
    work((job) => inTurn(spoiling(job).either(), stored("b")));
    const job = await reaches("delayed", await add({ attempts: 2, backoff: 60_000 }));
    expect([job.failedReason.includes("WRONGTYPE"), events]).to.eql([true, []]);
  });

  it("do not hold a cancelled run while Redis gives no answer", async () => {
    const [cleanup, paused] = [sinon.spy(), deferred()];
    const pausing = Try.of(() => bench.client.client("PAUSE", 200_000, "WRITE").then(paused.resolve));
    work(() => pausing.pipe(checkpoint("a")).andFinally(cleanup), { lockDuration: 2_000, skipStalledCheck: true });
    await add();
    await paused;
    await eventually(() => cleanup.called).finally(() => bench.client.client("UNPAUSE"));
    expect(bench.errors[0].message).to.include("Redis did not confirm it");
  });

  it("cost Redis ten times the commands and bytes for ten times as many, up to 10,000", async () => {
    const totals = async () => {
      const stats = await bench.client.info("stats");
      const names = ["commands_processed", "net_input_bytes", "net_output_bytes"];
      return names.map((name) => Number(new RegExp(`total_${name}:(\\d+)`).exec(stats)[1]));
    };
    const item = (index) => stored(`item:${String(index).padStart(5, "0")}`);
    const worker = work((job) =>
      Try.forEach(Array(job.data).keys(), item, { concurrency: 16 })
        .flatMap(() => onFirst(job, Try.failure("failed")))
        .map(() => job.data),
    );
    async function costOf(count) {
      const [before, completed] = [await totals(), new Promise((resolve) => worker.once("completed", resolve))];
      await bench.queue.add("many", count, { attempts: 2 });
      await completed;
      expect(events.splice(0)).to.have.length(count);
      return (await totals()).map((total, index) => total - before[index]);
    }
    await costOf(1);
    const [few, many] = [await costOf(1_000), await costOf(10_000)];
    for (const [index, cost] of many.entries()) expect(cost / few[index]).to.be.within(7, 12);
  });
});
