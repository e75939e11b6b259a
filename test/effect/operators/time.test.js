import { expect } from "chai";
import sinon from "sinon";
import { TimeoutError, Try } from "tryline";
import { deferred, fakeTime, flush } from "../../support/helpers.js";
import { after, begin, failAfter, finish, forever, watching } from "../../support/steps.js";

describe("sleep and timeout", () => {
  let clock;
  beforeEach(() => (clock = fakeTime()));

  for (const [ms, waited] of [
    [250, 250],
    [-5, 0],
    [2 ** 31, 2 ** 31],
    [2 ** 33 + 7, 2 ** 33 + 7],
  ]) {
    it(`wait ${waited} ms when given ${ms}`, async () => {
      expect(await finish(clock, Try.sleep(ms))).to.eql({ ok: true, value: undefined });
      expect((await finish(clock, forever.timeout(ms))).error).to.be.instanceOf(TimeoutError);
      expect(clock.now).to.equal(2 * waited);
    });
  }

  it("arm no timer for Infinity, and leave none when cancelled", async () => {
    const runs = [begin(forever.timeout(Infinity)), begin(Try.sleep(2 ** 32).timeout(2 ** 33))];
    await clock.tickAsync(2 ** 31 + 5);
    expect(clock.countTimers()).to.equal(2);
    runs.forEach((run) => run.abort());
    expect(clock.countTimers()).to.equal(0);
    await Promise.all(runs);
  });

  it("timeout passes an outcome that comes in time, and clears its timer", async () => {
    expect(await finish(clock, after(10, "ok").timeout(60_000))).to.eql({ ok: true, value: "ok" });
    expect((await finish(clock, failAfter(10, "no").timeout(60_000))).error).to.equal("no");
    expect(clock.now).to.equal(20);
  });

  it("timeout aborts the work with its error, and fails after the cleanup", async () => {
    const signals = [];
    const work = watching(signals, deferred).andFinally(() => Try.sleep(5));
    const { error, cancelled } = await finish(clock, work.timeout(20));
    expect(error).to.include({ name: "TimeoutError", message: "Timed out after 20 ms" });
    expect([signals[0].reason === error, cancelled, clock.now]).to.eql([true, false, 25]);
  });

  it("a timeout is a failure outside, and a cancellation inside", async () => {
    const inside = sinon.spy();
    const chain = forever.onFailure(inside).recover(inside).either().retry({ onRetry: inside }).timeout(5);
    expect(
      await finish(
        clock,
        chain.recover("TimeoutError", () => "late"),
      ),
    ).to.include({ value: "late" });
    expect(inside.called).to.equal(false);
  });

  it("the outer of two timeouts wins when it passes during the inner's cleanup", async () => {
    const handler = sinon.spy();
    const inner = forever.andFinally(() => Try.sleep(50)).timeout(10);
    expect((await finish(clock, inner.recover(handler).timeout(20))).error.message).to.equal("Timed out after 20 ms");
    expect([handler.called, clock.now]).to.eql([false, 60]);
  });

  it("drops a later rejection of the abandoned promise", async () => {
    const work = deferred();
    const { error } = await finish(clock, Try.of(() => work).timeout(5));
    work.reject(new Error("late"));
    await flush();
    expect(error).to.be.instanceOf(TimeoutError);
  });

  it("a timeout still fires after a garbage collection", async () => {
    const aborted = sinon.spy();
    const work = Try.of(({ signal }) => new Promise(() => signal.addEventListener("abort", aborted)));
    const settled = work.timeout(50).run();
    await flush();
    globalThis.gc();
    await clock.tickAsync(50);
    expect([(await settled).error.name, aborted.callCount]).to.eql(["TimeoutError", 1]);
  });
});
