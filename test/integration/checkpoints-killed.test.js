import { expect } from "chai";
import fc from "fast-check";
import { SEED } from "../support/helpers.js";
import { startFixture } from "./child.js";
import { eventually, useQueue } from "./queues.js";

const KILLS = Number(process.env.KILLS ?? 16);
const ITEMS = Array.from({ length: 12 }, (_, index) => "i".repeat(index + 1));
const KEYS = ["first", ...ITEMS];

/** Goes through a job's log, where its own events stand in order with its checkpoints, and checks each against those before. */
function audit(id, rows) {
  const [stored, begun, ended] = [new Map(), new Set(), new Set()];
  const seen = { skips: 0, resumedUndos: 0 };
  const ranIn = new Map();
  let latest = 0;
  for (const row of rows) {
    const { kind, key, keys = [], value, attempt } = JSON.parse(row.replace("tryline:checkpoint ", ""));
    const where = `job ${id}: ${row}`;
    // On a loaded machine a living worker may lose a lock, and tell of a step before it has heard of that.
    if (attempt < latest) continue;
    latest = attempt;
    if (kind === "run") {
      expect(stored.has(key), `a stored step ran again in ${where}`).to.equal(false);
      ranIn.set(value, attempt);
    } else if (kind === "done") {
      stored.set(key, value);
    } else if (kind === "got") {
      expect(value, where).to.equal(stored.get(key)).and.contain(`${id}/${key}/`);
      expect(begun.has(value), `a value was used after its undo began in ${where}`).to.equal(false);
      seen.skips += Number(ranIn.get(value) < attempt);
    } else if (kind === "undo begun") {
      expect(value, where).to.equal(stored.get(key));
      seen.resumedUndos += Number(begun.has(value));
      begun.add(value);
    } else if (kind === "undo ended") {
      ended.add(value);
    } else if (kind === "undone") {
      for (const each of keys) {
        expect(ended.has(stored.get(each)), `a checkpoint went before its undo ended in ${where}`).to.equal(true);
        stored.delete(each);
      }
    }
  }
  return { stored, ...seen };
}

describe("checkpoints, while two worker processes are killed at random points,", () => {
  const bench = useQueue();

  it("end every job, run no stored step again, give each item its own value, and finish every undo", async () => {
    const { queue, connection } = bench;
    const FATAL = ["run", "undo begun", "got", "undo ended"];
    const deaths = fc
      .sample(fc.noBias(fc.tuple(fc.integer({ min: 2, max: 60 }), fc.nat(3))), { seed: SEED, numRuns: KILLS })
      .map((point, index) => [FATAL[index % FATAL.length], ...point]);
    const jobs = [];
    const workers = new Set();
    let isOver = false;
    const start = (...death) => {
      const worker = startFixture("mortal-worker.js", connection.port, queue.name, ...death);
      workers.add(worker);
      return worker;
    };
    /** Keeps one of the two places filled. The last worker in it lives on. */
    async function replaceTheDead() {
      while (!isOver && deaths.length > 0) expect(await start(...deaths.pop()).exited).to.eql([null, "SIGKILL"]);
      if (!isOver) start("never", 0, 0);
    }

    try {
      let isKilling = true;
      const killing = Promise.all([replaceTheDead(), replaceTheDead()]).finally(() => (isKilling = false));
      killing.catch(() => {});
      while (isKilling) {
        await eventually(async () => !isKilling || (await queue.getWaitingCount()) < 4);
        jobs.push(await queue.add("job", { items: ITEMS, fails: jobs.length % 2 === 0 }));
      }
      await killing;

      const totals = { skips: 0, resumedUndos: 0 };
      for (const { id, data } of jobs) {
        const job = await bench.reaches(data.fails ? "failed" : "completed", { id });
        const { stored, skips, resumedUndos } = audit(id, await bench.logsOf(job));
        if (data.fails) expect([job.failedReason, [...stored]]).to.eql(["refused", []]);
        else expect(job.returnvalue).to.eql(KEYS.map((key) => stored.get(key)));
        totals.skips += skips;
        totals.resumedUndos += resumedUndos;
      }
      expect(totals.skips, "steps that a later worker skipped").to.be.above(KILLS);
      expect(totals.resumedUndos, "undos that a later worker finished").to.be.above(0);
    } finally {
      isOver = true;
      await Promise.all([...workers].map(({ kill }) => kill()));
    }
  });
});
