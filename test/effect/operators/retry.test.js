import { expect } from "chai";
import sinon from "sinon";
import { state, Try } from "tryline";
import { deferred, fakeTime } from "../../support/helpers.js";
import { begin, finish, watching } from "../../support/steps.js";

describe("retry", () => {
  let clock;
  let starts;
  beforeEach(() => {
    clock = fakeTime();
    starts = [];
  });

  /** Fails with `{ attempt, ...fields }` until the attempt `succeedsAt`. */
  const flaky = (fields, succeedsAt) =>
    Try.of(() => starts.push(clock.now)).flatMap((attempt) =>
      attempt === succeedsAt ? Try.success("ok") : Try.failure({ attempt, ...fields }),
    );

  it("makes up to four attempts by default and for retry(3), and ends with the last error itself", async () => {
    for (const options of [undefined, 3, {}]) {
      starts = [];
      expect((await finish(clock, flaky().retry(options))).error).to.eql({ attempt: 4 });
    }
  });

  it("stops at the first success, and retry(0) never repeats", async () => {
    expect((await finish(clock, flaky({}, 2).retry(5))).value).to.equal("ok");
    expect((await finish(clock, flaky().retry(0))).error).to.eql({ attempt: 3 });
  });

  it("doubles from 100 ms up to 30 s by default", async () => {
    await finish(clock, flaky().retry({ retries: 11, jitter: false }));
    const waits = starts.slice(1).map((start, index) => start - starts[index]);
    expect(waits).to.eql([100, 200, 400, 800, 1600, 3200, 6400, 12_800, 25_600, 30_000, 30_000]);
  });

  it("takes delay, factor and maxDelay", async () => {
    await finish(clock, flaky().retry({ delay: 10, factor: 3, maxDelay: 50, jitter: false }));
    expect(starts).to.eql([0, 10, 40, 90]);
  });

  it("shortens each wait at random by up to a half", async () => {
    const random = sinon.stub(Math, "random");
    [0, 0.5, 0.9999].forEach((value, call) => random.onCall(call).returns(value));
    const onRetry = sinon.spy();
    await finish(clock, flaky().retry({ delay: 1000, factor: 1, onRetry }));
    expect(onRetry.args.map((args) => args[2])).to.eql([1000, 750, 501]);
  });

  it("keeps the wait finite at attempt 2,000", async () => {
    for (const [delay, expected] of [
      [1, 30_000],
      [0, 0],
    ]) {
      const onRetry = sinon.spy();
      const settled = flaky().retry({ retries: 2000, delay, jitter: false, onRetry }).run();
      await clock.tickAsync(2000 * 30_000);
      await settled;
      expect(onRetry.lastCall.args.slice(1)).to.eql([2000, expected]);
    }
  });

  it("stops on retryable: false, unless when says otherwise", async () => {
    const fatal = flaky({ retryable: false });
    expect((await finish(clock, fatal.retry(3))).error.attempt).to.equal(1);
    const when = sinon.spy(async (error, attempt) => attempt < 2);
    expect((await finish(clock, fatal.retry({ when }))).error.attempt).to.equal(3);
    expect(when.args.map(([error, attempt]) => [error.attempt, attempt])).to.eql([
      [2, 1],
      [3, 2],
    ]);
  });

  it("takes the advice of a cause, unless the error has its own", async () => {
    const attemptsOf = async (fields) => {
      starts = [];
      await finish(clock, flaky(fields).retry(1));
      return starts.length;
    };
    const cause = { cause: { retryable: false } };
    const cyclic = {};
    cyclic.cause = cyclic;
    expect([await attemptsOf({ cause }), await attemptsOf({ cause: { retryAfterMs: 1e9 } })]).to.eql([1, 1]);
    expect([await attemptsOf({ cause, retryable: true }), await attemptsOf(cyclic)]).to.eql([2, 2]);
  });

  it("waits at least retryAfterMs, and gives up if that is over maxDelay", async () => {
    await finish(clock, flaky({ retryAfterMs: 150 }).retry({ retries: 2, maxDelay: 150, delay: 1 }));
    await finish(clock, flaky({ retryAfterMs: 151 }).retry({ maxDelay: 150 }));
    expect(starts).to.eql([0, 150, 300, 300]);
  });

  it("waits the rest of retryAfterMs when its timer fires early", async () => {
    const result = flaky({ retryAfterMs: 150 }).retry({ retries: 1, delay: 0, jitter: false }).run();
    performance.now = () => clock.now - 0.5;
    await clock.tickAsync(200);
    await result;
    expect(starts).to.eql([0, 151]);
  });

  it("takes the most careful advice among the failures of validate and any", async () => {
    const adviceOf = async (name, ...errors) => {
      const { retryable, transient, retryAfterMs } = (await Try[name](errors.map(Try.failure)).run()).error;
      return [retryable, transient, retryAfterMs];
    };
    for (const name of ["validate", "any"]) {
      const lasting = { retryable: false, transient: false };
      expect(await adviceOf(name, "a", null, { retryAfterMs: "9" })).to.eql([undefined, undefined, undefined]);
      expect(await adviceOf(name, lasting, { cause: lasting })).to.eql([false, false, undefined]);
      expect(await adviceOf(name, { retryAfterMs: 9 }, lasting, { retryAfterMs: 5 })).to.eql([false, undefined, 9]);
    }
  });

  it("ignores a retryAfterMs that is no wait, and retries any failure value", async () => {
    for (const error of [{ retryAfterMs: NaN }, { retryAfterMs: "9999999" }, { retryAfterMs: -1 }, null]) {
      const before = clock.now;
      await finish(clock, Try.failure(error).retry({ retries: 1, jitter: false }));
      expect(clock.now - before).to.equal(100);
    }
  });

  it("runs a step that onRetry returns, and fails if a callback does", async () => {
    const counted = flaky({}, 3).retry({ onRetry: () => state((n) => [n + 1, undefined]) });
    expect((await finish(clock, counted.withState(0))).value).to.eql({ state: 2, value: "ok" });
    const own = new Error("own");
    for (const name of ["when", "onRetry"]) {
      expect((await finish(clock, flaky().retry({ [name]: () => Promise.reject(own) }))).error).to.equal(own);
    }
  });

  it("settles at once when aborted during a backoff", async () => {
    const run = begin(flaky().retry({ delay: 10_000 }));
    await clock.tickAsync(10);
    run.abort();
    expect([(await run).cancelled, starts, clock.countTimers()]).to.eql([true, [0], 0]);
  });

  it("gives the attempt after a timeout a live signal", async () => {
    const signals = [];
    const work = watching(signals, () => (signals.length === 1 ? deferred() : signals[1].aborted));
    expect((await finish(clock, work.timeout(10).retry(1))).value).to.equal(false);
    expect(signals.map(({ aborted }) => aborted)).to.eql([true, false]);
  });

  it("aborts the signals of a discarded attempt after onRetry, and no others", async () => {
    const signals = [];
    const onRetry = () => expect(signals.at(-1).aborted).to.equal(false);
    const attempts = watching(signals)
      .timeout(1000)
      .flatMap(() => flaky())
      .retry({ retries: 2, onRetry });
    const { error } = await finish(
      clock,
      watching(signals).flatMap(() => attempts),
    );
    expect(error).to.eql({ attempt: 3 });
    expect(signals.map(({ reason }) => reason)).to.eql([undefined, { attempt: 1 }, { attempt: 2 }, undefined]);
  });
});
