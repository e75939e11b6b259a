import { Readable } from "node:stream";
import { expect } from "chai";
import sinon from "sinon";
import { left, right, Try, ValidationError } from "tryline";
import { deferred, fakeTime, flush, rejection } from "../../support/helpers.js";
import { after, begin, failAfter, finish, forever, watching } from "../../support/steps.js";

let clock;
let seen;

/** Notes when a step starts, and when its slow cleanup ends. */
const noted = (name, step) =>
  Try.of(() => seen.push(`start ${name}`))
    .flatMap(() => step)
    .andFinally(() => Try.sleep(5).peek(() => seen.push(`end ${name}`)));

describe("running many", () => {
  beforeEach(() => {
    clock = fakeTime();
    seen = [];
  });

  describe("Try.all", () => {
    it("runs all at once, and keeps the order and the shape", async () => {
      const [slow, fast] = [after(30, "slow"), after(10, "fast")];
      expect((await finish(clock, Try.all([slow, fast, right(3)]))).value).to.eql(["slow", "fast", 3]);
      expect((await finish(clock, Try.all({ slow, fast }))).value).to.eql({ slow: "slow", fast: "fast" });
      expect(clock.now).to.equal(60);
    });

    it("starts its steps in order, however they are wrapped", async () => {
      const step = (name) => Try.of(() => (seen.push(name), flush()));
      await Try.all([step("a").timeout(9).retry(), Try.all([step("b"), step("c")]), step("d")]).get();
      expect(seen).to.eql(["a", "b", "c", "d"]);
    });

    it("takes its steps as they were when it was made", async () => {
      const steps = [right(1)];
      const all = Try.all(steps);
      steps.push(right(2));
      expect(await all.get()).to.eql([1]);
    });

    it("keeps prototype keys as data", async () => {
      const value = await Try.all({ ["__proto__"]: right({ polluted: 1 }), constructor: right(2) }).get();
      expect([Object.keys(value), value.polluted]).to.eql([["__proto__", "constructor"], undefined]);
    });

    it("starts nothing after a failure, and waits for the cleanup of the rest", async () => {
      const steps = [failAfter(10, "no"), noted(2, forever), noted(3, right())];
      expect((await finish(clock, Try.all(steps, { concurrency: 2 }))).error).to.equal("no");
      expect([seen, clock.now]).to.eql([["start 2", "end 2"], 15]);
    });

    it("starts nothing after a sync failure", async () => {
      expect(await rejection(Try.all([Try.failure("no").timeout(5), noted(2, forever)]).get())).to.equal("no");
      expect(seen).to.eql([]);
    });

    it("aborts the signal of a cancelled step, but not of one that had succeeded", async () => {
      const signals = [];
      const steps = [watching(signals), watching(signals, deferred), failAfter(1, "no")];
      await finish(clock, Try.all(steps));
      expect(signals.map(({ reason }) => reason?.name)).to.eql([undefined, "AbortError"]);
    });

    it("cancels every step with the run, and waits for their cleanup", async () => {
      const run = begin(Try.all([noted(1, forever), noted(2, forever)]));
      run.abort();
      await clock.tickAsync(5);
      expect((await run).cancelled).to.equal(true);
      expect(seen).to.have.members(["start 1", "start 2", "end 1", "end 2"]);
    });
  });

  it("allSettled gives a settled Try for each step", async () => {
    const { value } = await finish(clock, Try.allSettled({ a: left("no"), b: after(5, 1) }, { concurrency: 1 }));
    expect({ ...value.a }).to.eql({ ok: false, error: "no", cancelled: false });
    expect(await value.b.map(String).get()).to.equal("1");
  });

  it("validate gives every value, or every failure in input order", async () => {
    expect(await Try.validate({ a: right(1) }).get()).to.eql({ a: 1 });
    const { error } = await finish(clock, Try.validate([failAfter(9, ["slow"]), right(1), left("fast")]));
    expect(error).to.be.instanceOf(ValidationError).and.include({ message: "Validation found 2 failures" });
    expect(error.errors).to.eql([["slow"], "fast"]);
    expect((await rejection(Try.validate([left(1)]).get())).message).to.equal("Validation found 1 failure");
  });

  it("race gives the first to settle, after the losers' cleanup", async () => {
    expect((await finish(clock, Try.race([noted(1, after(50, "slow")), after(10, "fast")]))).value).to.equal("fast");
    expect([seen, clock.now]).to.eql([["start 1", "end 1"], 15]);
    expect((await finish(clock, Try.race([after(50), failAfter(10, "no")]))).error).to.equal("no");
  });

  it("race leaves the winner's signal live", async () => {
    const signals = [];
    await Try.race([watching(signals, deferred), watching(signals, flush)]).get();
    expect(signals.map(({ aborted }) => aborted)).to.eql([true, false]);
  });

  it("any gives the first success, or else every failure in input order", async () => {
    expect((await finish(clock, Try.any([left("no"), forever, after(10, "yes")]))).value).to.equal("yes");
    const { error } = await finish(clock, Try.any([failAfter(9, "slow"), left("fast")]));
    expect(error)
      .to.be.instanceOf(AggregateError)
      .and.deep.include({ errors: ["slow", "fast"] });
  });

  it("each has an answer for empty input", async () => {
    const empties = [Try.all([]), Try.all({}), Try.allSettled([]), Try.validate([]), Try.forEach([], right)];
    expect(await Try.all(empties).get()).to.eql([[], {}, [], [], []]);
    expect((await rejection(Try.race([]).get())).message).to.match(/^Try.race: an empty array/);
    expect((await rejection(Try.any([]).get())).errors).to.eql([]);
  });

  describe("Try.forEach", () => {
    function* numbers() {
      try {
        for (let n = 0; ; n++) yield (seen.push(`pull ${n}`), n);
      } finally {
        seen.push("closed");
      }
    }
    async function* asyncNumbers() {
      try {
        yield* numbers();
      } finally {
        await flush();
        seen.push("closed slowly");
      }
    }

    it("runs one at a time by default, with the index, and takes promises of steps", async () => {
      const chain = Try.forEach(new Set("abc"), async (letter, index) => after(10, letter + index));
      expect([(await finish(clock, chain)).value, clock.now]).to.eql([["a0", "b1", "c2"], 30]);
    });

    it("keeps the limit full, and the results in input order, from sync and async sources", async () => {
      const delays = [30, 10, 10, 10, 5];
      const asyncDelays = {
        async *[Symbol.asyncIterator]() {
          yield* delays;
        },
      };
      for (const source of [delays, asyncDelays]) {
        const before = clock.now;
        const chain = Try.forEach(source, (ms) => after(ms, ms), { concurrency: 2 });
        expect([(await finish(clock, chain)).value, clock.now - before]).to.eql([delays, 35]);
      }
    });

    it("pulls lazily, and closes the source on failure before it settles", async () => {
      const failAtOne = (n) => (n === 1 ? left("no") : right(n));
      expect(await rejection(Try.forEach(numbers(), failAtOne).get())).to.equal("no");
      expect(await rejection(Try.forEach(asyncNumbers(), failAtOne).get())).to.equal("no");
      expect(seen).to.eql(["pull 0", "pull 1", "closed", "pull 0", "pull 1", "closed", "closed slowly"]);
    });

    it("closes the source without waiting while a next() is pending", async () => {
      const next = sinon.stub().returns(deferred());
      next.onFirstCall().resolves({ value: 1 });
      const closing = deferred();
      const close = sinon.stub().returns(closing);
      const source = { [Symbol.asyncIterator]: () => ({ next, return: close }) };
      const chain = Try.forEach(source, () => failAfter(5, "no"), { concurrency: 9 });
      expect([(await finish(clock, chain)).error, next.callCount, close.callCount]).to.eql(["no", 2, 1]);
      closing.reject(new Error("dropped"));
      await flush();
    });

    it("fails with a source's own error, and closes neither that nor a finished source", async () => {
      const [boom, close] = [new Error("boom"), sinon.spy()];
      const over = (key, next) => Try.forEach({ [key]: () => ({ next, return: close }) }, right).get();
      expect(await rejection(over(Symbol.iterator, sinon.stub().throws(boom)))).to.equal(boom);
      expect(await rejection(over(Symbol.asyncIterator, sinon.stub().rejects(boom)))).to.equal(boom);
      expect(await over(Symbol.iterator, () => ({ done: true }))).to.eql([]);
      expect(close.called).to.equal(false);
    });

    it("reports an error in closing, and keeps the failure", async () => {
      const [boom, onSuppressed] = [new Error("boom"), sinon.spy()];
      const source = {
        [Symbol.iterator]: () => ({ next: () => ({ value: "no" }), return: sinon.stub().throws(boom) }),
      };
      expect([await rejection(Try.forEach(source, left).get({ onSuppressed })), onSuppressed.args]).to.eql([
        "no",
        [[boom]],
      ]);
    });

    it("starts no item that arrives after the source cancelled the run", async () => {
      const [controller, callback] = [new AbortController(), sinon.spy(right)];
      const source = (function* () {
        yield controller.abort();
      })();
      const { cancelled } = await Try.forEach(source, callback, { concurrency: 2 }).run({ signal: controller.signal });
      expect([cancelled, callback.called]).to.eql([true, false]);
    });

    it("refuses to run again on a used-up iterator, rather than skip its items", async () => {
      const chain = Try.forEach([1, 2].values(), right);
      expect(await chain.get()).to.eql([1, 2]);
      expect((await rejection(chain.get())).message).to.match(/an earlier run used up this iterator/);
    });

    it("refuses to run again on a web or Node stream, which would seem empty", async () => {
      for (const source of [Readable.from([1, 2]), Readable.toWeb(Readable.from([1, 2]))]) {
        const chain = Try.forEach(source, right);
        expect(await chain.get()).to.eql([1, 2]);
        expect((await rejection(chain.get())).message).to.match(/an earlier run used up this iterator/);
      }
    });

    it("fails on a callback that gives no step", async () => {
      expect(await rejection(Try.forEach([1], async (n) => n).get())).to.be.instanceOf(TypeError);
    });
  });
});
