import { expect } from "chai";
import sinon from "sinon";
import { bulkhead, toText, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { deferred, flush } from "../../support/helpers.js";
import { begin } from "../../support/steps.js";

describe("Try.awaited", () => {
  it("gives and fails as Try.of does", async () => {
    const error = new Error("no");
    expect(Try.awaited(() => 1).getSync()).to.equal(1);
    expect(await Try.awaited(async () => 2).get()).to.equal(2);
    expect((await Try.awaited(() => Promise.reject(error)).run()).error).to.equal(error);
    expect(() => Try.awaited(Promise.resolve())).to.throw(TypeError, "Try.awaited: callback must be a function");
    expect(toText(Try.awaited(deferred))).to.equal("awaited(deferred)");
  });

  it("aborts its signal at a cancellation, and holds back the run and its cleanup until the promise settles", async () => {
    const [work, events] = [deferred(), []];
    const run = begin(
      Try.awaited(({ signal }) => {
        signal.addEventListener("abort", () => events.push("aborted"));
        return work;
      }).andFinally(() => events.push("cleaned up")),
    );
    void run.then(() => events.push("ended"));
    run.abort();
    await flush();
    expect(events).to.eql(["aborted"]);
    work.resolve("too late");
    expect((await run).cancelled).to.equal(true);
    expect(events).to.eql(["aborted", "cleaned up", "ended"]);
  });

  it("reports a later rejection, unless that only echoes the abort", async () => {
    const reason = new Error("enough");
    const rollback = new Error("rollback failed");
    const onSuppressed = sinon.spy();
    for (const error of [reason, new Error("query", { cause: reason }), AbortSignal.abort().reason, rollback]) {
      const work = deferred();
      const run = begin(
        Try.awaited(() => work),
        { onSuppressed },
      );
      run.abort(reason);
      work.reject(error);
      expect((await run).error).to.equal(reason);
    }
    expect(onSuppressed.args).to.eql([[rollback]]);
  });

  it("holds a permit until the promise settles", async () => {
    const [limit, work, next] = [bulkhead({ concurrency: 1, queue: 1 }), deferred(), sinon.spy()];
    const first = begin(Try.awaited(() => work).pipe(limit));
    const second = Try.of(next).pipe(limit).get();
    first.abort();
    await flush();
    expect(next.called).to.equal(false);
    work.resolve();
    await Promise.all([first, second]);
    expect(next.called).to.equal(true);
  });

  it("costs no stack, and keeps a flat heap", async () => {
    const heaps = [];
    const step = Try.awaited(async () => undefined);
    const loop = (left) => {
      if (left % 100_000 === 0) heaps.push((globalThis.gc(), process.memoryUsage().heapUsed));
      return left === 0 ? Try.success() : step.flatMap(() => loop(left - 1));
    };
    await loop(200_000).get();
    expect(heaps[2] - heaps[1]).to.be.below(1_000_000);
  });

  it("starts a lazy thenable once", async () => {
    const work = deferred();
    const then = sinon.spy((...handlers) => work.then(...handlers));
    const run = begin(Try.awaited(() => ({ then })));
    await flush();
    run.abort();
    work.resolve();
    await run;
    expect(then.callCount).to.equal(1);
  });
});

describe("timeLeft", () => {
  const timeLeft = Try.of((context) => context.timeLeft);
  const valueOf = (chain) => chain.get({ clock: virtualClock() });
  const later = (ms, step) => Try.sleep(ms).flatMap(() => step);

  it("is the time to the nearest deadline above, in every branch and attempt", async () => {
    expect(await valueOf(timeLeft)).to.equal(Infinity);
    expect(await valueOf(later(30, timeLeft).timeout(100))).to.equal(70);
    expect(await valueOf(later(30, timeLeft.timeout(500)).timeout(100))).to.equal(70);
    expect(await valueOf(later(30, timeLeft.timeout(20)).timeout(100))).to.equal(20);
    expect(await valueOf(Try.all([timeLeft, later(5, timeLeft).retry(1)]).timeout(100))).to.eql([100, 95]);
    expect(await valueOf(Try.awaited((context) => context.timeLeft).timeout(9))).to.equal(9);
  });

  it("is Infinity after the timeout, and in work that the deadline does not stop", async () => {
    expect(await valueOf(timeLeft.timeout(100).flatMap(() => timeLeft))).to.equal(Infinity);
    expect(await valueOf(timeLeft.uncancellable().timeout(100))).to.equal(Infinity);
    const seen = [];
    await valueOf(
      Try.success()
        .andFinally(() => timeLeft.peek((ms) => seen.push(ms)))
        .timeout(100),
    );
    expect(seen).to.eql([Infinity]);
  });

  it("is a whole number, and never below zero", async () => {
    expect(await valueOf(timeLeft.timeout(10.5))).to.equal(11);
    const clock = virtualClock();
    const context = await Try.of((given) => given)
      .timeout(10)
      .get({ clock });
    await clock.advance(50);
    expect(context.timeLeft).to.equal(0);
  });
});
