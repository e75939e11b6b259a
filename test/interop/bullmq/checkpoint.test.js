import { runInNewContext } from "node:vm";
import { DelayedError, UnrecoverableError } from "bullmq";
import { expect } from "chai";
import fc from "fast-check";
import { cache, hedge, saga, toText, transaction, Try, undoWith } from "tryline";
import { checkpoint, toProcessor } from "tryline/bullmq";
import { virtualClock } from "tryline/testing";
import { rejection, SEED } from "../../support/helpers.js";

// A job that is made by hand keeps its checkpoints in memory. test/integration has the tests on Redis.

describe("checkpoint", () => {
  let job, events, suppressed, count;
  const newJob = () => (job = { attemptsMade: 0, opts: {} });
  beforeEach(() => (newJob(), ([events, suppressed, count] = [[], [], 0])));

  const attempt = (chain) =>
    toProcessor(() => chain, { clock: virtualClock(), onSuppressed: (error) => suppressed.push(error) })(job);
  const failing = (chain) => rejection(attempt(chain));
  const told = () => events.splice(0);
  const work = (name) => Try.of(() => `${name}${++count}`).peek((value) => void events.push(value));
  const stored = (name) => work(name).pipe(checkpoint(name));
  const undo = (value) => void events.push(`undo ${value}`);
  const undoable = (name) => stored(name).pipe(undoWith(undo));
  const inTurn = (...steps) => Try.all(steps, { concurrency: 1 });
  const failure = Try.failure(new Error("failed"));
  /** Ends an attempt with nothing undone. */
  const pause = Try.failure(new DelayedError());
  const failsOnce = () => {
    let runs = 0;
    return Try.success().flatMap(() => (runs++ === 0 ? failure : Try.success("ok")));
  };
  async function expectRefusal(chain, ...parts) {
    const error = await failing(chain);
    expect(error).to.be.instanceOf(UnrecoverableError);
    for (const part of parts) expect(error.message).to.include(part);
  }

  it("gives a later attempt the value without running the step, and stores no failure", async () => {
    const chain = inTurn(stored("a"), failsOnce().pipe(checkpoint("b")), stored("c"));
    await failing(chain);
    expect(await attempt(chain)).to.eql(["a1", "ok", "c2"]);
    expect(told()).to.eql(["a1", "c2"]);
  });

  it("keeps jobs apart", async () => {
    await attempt(stored("a"));
    newJob();
    expect(await attempt(stored("a"))).to.equal("a2");
  });

  it("gives back any JSON value under any key, and undefined", async () => {
    const values = fc.oneof(
      fc.json().map(JSON.parse),
      fc.constantFrom(undefined, "\ud800", JSON.parse('{"__proto__":1}')),
    );
    const keys = fc.oneof(fc.string({ minLength: 1, unit: "binary" }), fc.constantFrom("__proto__", "\n", "\udc00"));
    const property = fc.asyncProperty(keys, values, async (key, value) => {
      newJob();
      expect(await attempt(Try.success(value).pipe(checkpoint(key)))).to.equal(value);
      expect(await attempt(failure.pipe(checkpoint(key)))).to.eql(value);
    });
    await fc.assert(property, { seed: SEED });
  });

  it("gives a retry the value as it was stored, whatever was done to it since", async () => {
    const list = Try.of(() => []).pipe(checkpoint("list"));
    const chain = list.flatMap((items) => (items.push(1), count++ < 2 ? failure : Try.success(items)));
    expect(await attempt(chain.retry(2))).to.eql([1]);
  });

  it("stores a step that has succeeded when a cancellation comes, and none that it cuts off", async () => {
    const late = Try.sleep(9).flatMap(() => work("a"));
    const slow = Try.sleep(9).flatMap(() => work("b"));
    const chain = Try.all([late.uncancellable().pipe(checkpoint("a")), slow.pipe(checkpoint("b"))]);
    await failing(chain.timeout(5));
    expect(await attempt(chain)).to.eql(["a1", "b2"]);
  });

  it("runs 20,000 checkpoints, in a row or nested, with no stack", async () => {
    const nested = (n) =>
      n === 0 ? failure : inTurn(stored(`a${n}:`), Try.success(n - 1).flatMap(nested)).pipe(checkpoint(`${n}`));
    const items = Array.from({ length: 20_000 }, (_, index) => `${index}:`);
    for (const chain of [inTurn(Try.forEach(items, stored, { concurrency: 1 }), failure), nested(10_000)]) {
      for (let round = 0; round < 2; round++) expect((await failing(chain)).message).to.equal("failed");
    }
    expect(count).to.equal(30_000);
  });

  describe("refuses, on the first run and past any recover,", () => {
    const cycle = {};
    cycle.self = cycle;
    let wide = [0];
    for (let level = 0; level < 60; level++) wide = [wide, wide];
    let deep = [];
    for (let level = 0; level < 100_000; level++) deep = [deep];
    const VALUES = {
      "value.at[1] is an instance of Date": { at: [0, new Date(0)] },
      "value is an instance of Map": new Map(),
      "value is an instance of Buffer": Buffer.from("a"),
      "value is an instance of Rows": new (class Rows extends Array {})(),
      "value.a is undefined": { a: undefined },
      "value[0] is NaN": [NaN],
      "value is -0": -0,
      "value.id is a bigint": { id: 1n },
      "value.f is a function": { f() {} },
      "toJSON method": { toJSON: () => 1 },
      "symbol as a key": { [Symbol("a")]: 1 },
      "holes or named properties": "a".match(/a/),
      circular: cycle,
      "over the limit of 1048576 bytes": "é".repeat(524_288),
      "over the limit": wide,
      "call stack": deep,
    };
    for (const [why, value] of Object.entries(VALUES)) {
      it(`a value: ${why}`, async () => {
        const step = Try.success(value).pipe(checkpoint("a"));
        await expectRefusal(inTurn(step.either(), work("next")), 'the value of "a" cannot be stored', why);
        expect(told()).to.eql([]);
        await expectRefusal(step, why);
        expect(await attempt(stored("a"))).to.equal("a1");
      });
    }

    it("but not a value at the limit, a shared member, or a plain object of no or another realm", async () => {
      const shared = { a: 1 };
      const values = ["x".repeat(1_048_574), Array(524_287).fill(0), [shared, shared], Object.create(null)];
      values.push(runInNewContext("({ a: [1] })"));
      await attempt(Try.all(values.map((value, index) => Try.success(value).pipe(checkpoint(`${index}`)))));
    });

    it("a key that is reached twice", async () => {
      const chains = [
        inTurn(stored("a"), stored("a").either()),
        Try.all([stored("a"), stored("a")]).retry({ when: () => true }),
        stored("a").pipe(checkpoint("a")),
        Try.sleep(9).pipe(checkpoint("a"), hedge({ after: 1 })),
        inTurn(stored("a").retry(1), stored("a")),
        inTurn(stored("a"), stored("a").retry(1)),
        inTurn(inTurn(stored("a"), failsOnce()).retry(1), stored("a")),
      ];
      for (const chain of chains) {
        newJob();
        await expectRefusal(chain, 'the key "a" was reached twice');
      }
    });

    it("a job whose log is cut", async () => {
      job.opts.keepLogs = 10;
      await expectRefusal(stored("a").either(), "keepLogs");
      expect(told()).to.eql([]);
    });
  });

  it("lets a retry reach a key again, also through a timeout and another retry", async () => {
    const chain = inTurn(stored("a").timeout(5).retry(1), failsOnce()).retry(1);
    expect(await attempt(chain)).to.eql(["a1", "ok"]);
  });

  it("fails outside a job, and in work that jobs share", async () => {
    expect((await stored("a").run()).error.message).to.include('"a" was reached outside a job');
    await expectRefusal(cache(stored, { ttl: 1 })("a"), "outside a job");
    expect(told()).to.eql([]);
  });

  it("is refused inside a transaction, whose rollback it would outlast, and works around and after one", async () => {
    const ends = { commit: () => void events.push("commit"), rollback: () => void events.push("rollback") };
    const inTransaction = (step) => transaction(Object, () => step, ends);
    await expectRefusal(inTransaction(stored("a").either()), '"a" is inside a transaction');
    expect(told()).to.eql(["rollback"]);

    const chain = inTurn(
      inTransaction(work("a"))
        .pipe(checkpoint("a"))
        .flatMap(() => stored("b")),
      failsOnce(),
    );
    await failing(chain);
    await attempt(chain);
    expect(told()).to.eql(["a1", "commit", "b2"]);
  });

  describe("in a saga", () => {
    it("is undone with the value that an earlier attempt stored, and then runs afresh", async () => {
      const ending = (last) => inTurn(stored("kept"), undoable("a"), undoable("b"), last).pipe(saga);
      await failing(ending(pause));
      await failing(ending(failure));
      expect(told()).to.eql(["kept1", "a2", "b3", "undo b3", "undo a2"]);
      expect(await attempt(ending(Try.success(0)))).to.eql(["kept1", "a4", "b5", 0]);
    });

    it("goes with a step that was skipped around it, however deep", async () => {
      const middle = inTurn(stored("a"), failure)
        .pipe(checkpoint("middle"))
        .recover(() => 0);
      const outer = inTurn(middle, stored("b")).pipe(checkpoint("outer"), undoWith(undo));
      for (const last of [pause, failure, pause]) await failing(inTurn(outer, last).pipe(saga));
      expect(told()).to.eql(["a1", "b2", "undo 0,b2", "a3", "b4"]);
    });

    it("is undone once under a retry inside the saga, and runs again under one around it", async () => {
      await failing(inTurn(undoable("a"), failure).retry(2).pipe(saga));
      expect(told()).to.eql(["a1", "undo a1"]);
      await failing(inTurn(undoable("a"), failure).pipe(saga).retry(1));
      expect(told()).to.eql(["a2", "undo a2", "a3", "undo a3"]);
    });

    it("is undone when its value is refused", async () => {
      const step = Try.success(1n).pipe(checkpoint("b")).named("charge").pipe(undoWith(undo));
      await expectRefusal(inTurn(undoable("a"), step).pipe(saga), "bigint");
      expect(told()).to.eql(["a1", "undo 1", "undo a1"]);
    });

    it("finishes an undo that failed, from its own checkpoints on, before the step runs again", async () => {
      const second = failsOnce();
      const first = stored("refund").pipe(undoWith(() => {}));
      const step = stored("a").pipe(undoWith((value) => inTurn(stored("note"), second, first).peek(() => undo(value))));
      await failing(inTurn(step, failure).pipe(saga));
      expect([told(), suppressed.length]).to.eql([["a1", "note2"], 1]);
      await failing(inTurn(step, failure).pipe(saga));
      expect(told()).to.eql(["refund3", "undo a1", "a4", "note5", "refund6", "undo a4"]);
    });

    it("does not give out a value whose undo keeps failing", async () => {
      const step = stored("a").pipe(undoWith(() => Try.failure(new Error("stuck"))));
      await failing(inTurn(step, failure).pipe(saga));
      expect((await failing(step.pipe(saga))).message).to.equal("stuck");
      expect(await attempt(stored("a"))).to.equal("a2");
    });

    it("skips no part of the undo of a step that itself runs again", async () => {
      const step = work("a").pipe(undoWith(() => inTurn(stored("refund"), failure)));
      for (let round = 0; round < 2; round++) await failing(inTurn(stored("b"), step, failure).pipe(saga));
      expect(told()).to.eql(["b1", "a2", "refund3", "a4", "refund5"]);
    });

    it("may hold a whole saga, but no step that a saga around it would have to undo", async () => {
      expect(await attempt(undoable("a").pipe(saga, checkpoint("whole")))).to.equal("a1");
      await expectRefusal(work("b").pipe(undoWith(undo), checkpoint("b"), saga), 'inside checkpoint("b")');
      await expectRefusal(undoable("c").pipe(saga, checkpoint("d"), saga), 'inside checkpoint("d")');
      expect(told()).to.eql(["a1"]);
    });
  });

  it("refuses bad arguments at once", () => {
    for (const key of [undefined, 1, "", "k".repeat(1_025)]) {
      expect(() => checkpoint(key)).to.throw(TypeError, "checkpoint: key must be a string of 1 to 1024 characters");
    }
    expect(() => checkpoint("a")(1)).to.throw(TypeError, "checkpoint: its argument must be a step");
  });

  it("prints", () => {
    expect(toText(stored("a"))).to.include("checkpoint(a)");
  });
});
