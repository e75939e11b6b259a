import { expect } from "chai";
import sinon from "sinon";
import { circuitBreaker, TaggedError, TimeoutError, toText, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { fakeTime, flush } from "../../support/helpers.js";
import { after, failAfter, forever, watching } from "../../support/steps.js";

const settle = (chain, options) => chain.run({ clock: virtualClock(), ...options });

describe("a deadline that passes when no step is left", () => {
  it("gives a success whose signal is live, if the work was woken in the same tick", async () => {
    const [time, signals] = [fakeTime(), []];
    const work = Try.all([watching(signals), Try.sleep(5)]).named("work");
    const result = work.timeout(10).run();
    time.tick(10);
    expect([(await result).ok, signals[0].aborted]).to.eql([true, false]);
  });

  it("does so if the run is paused among its last exit frames", async () => {
    const [time, signals] = [fakeTime(), []];
    let work = watching(signals);
    for (let count = 0; count < 2_000_000; count++) work = work.named("frame");
    let isSettled = false;
    const result = work.timeout(10).run();
    void result.then(() => (isSettled = true));
    await flush();
    expect([signals.length, isSettled], "it is paused").to.eql([1, false]);
    time.tick(10);
    expect([(await result).ok, signals[0].aborted]).to.eql([true, false]);
  });

  it("still aborts the signal if a step is left", async () => {
    const [time, signals] = [fakeTime(), []];
    const result = Try.all([watching(signals), after(5)])
      .timeout(10)
      .run();
    time.tick(10);
    expect([(await result).error.name, signals[0].aborted]).to.eql(["TimeoutError", true]);
  });
});

describe("the failure of uncancellable work past its deadline", () => {
  const error = new Error("commit failed");
  const failing = failAfter(50, error).uncancellable();

  async function reportsOf(chain) {
    const onSuppressed = sinon.spy();
    return { settled: await settle(chain.timeout(10), { onSuppressed }), reports: onSuppressed.args.flat() };
  }

  it("is not reported when the result holds it", async () => {
    const holders = [
      [failing.either(), ({ value }) => value.val],
      [Try.allSettled([failing]), ({ value }) => value[0].error],
      [Try.validate([failing]), (settled) => settled.error.errors[0]],
    ];
    for (const [chain, held] of holders) {
      const { settled, reports } = await reportsOf(chain);
      expect([held(settled), reports]).to.eql([error, []]);
    }
  });

  it("is reported when the result does not", async () => {
    const winner = after(20, "won").uncancellable();
    for (const chain of [
      failing.either().map(String),
      Try.race([failing, winner]),
      Try.race([failing.either(), winner]),
    ]) {
      expect((await reportsOf(chain)).reports).to.eql([error]);
    }
  });
});

describe("a timeout around retries", () => {
  const failures = () => {
    let count = 0;
    return Try.of(() => Promise.reject(new Error(`failure ${++count}`)));
  };
  const steady = { retries: Infinity, delay: 10, factor: 1, jitter: false };

  it("has the last failure as its cause: during a wait, during an attempt, and in any branch", async () => {
    const slow = (step) => Try.sleep(100).flatMap(() => step);
    const chains = [
      [failures().retry(steady).timeout(25), "failure 3"],
      [slow(failures()).retry(steady).timeout(150), "failure 1"],
      [Try.all([forever, failures().retry(steady), forever]).timeout(15), "failure 2"],
      [forever.retry(steady).timeout(15), undefined],
    ];
    for (const [chain, message] of chains) {
      const { error } = await settle(chain);
      expect(error).to.be.instanceOf(TimeoutError);
      expect(error.cause?.message).to.equal(message);
    }
  });

  it("takes no advice from that cause", async () => {
    const lasting = Object.assign(new Error("no"), { retryable: false, transient: false, retryAfterMs: 500 });
    const inner = Try.failure(lasting)
      .retry({ when: () => true })
      .timeout(5);
    const [clock, breaker] = [virtualClock(), circuitBreaker({ failures: 2 })];
    const { error } = await inner.pipe(breaker).retry({ retries: 1, delay: 0 }).run({ clock });
    expect([error.cause, clock.now(), breaker.state]).to.eql([lasting, 10, "open"]);
  });
});

describe("callers that are all asked to wait", () => {
  async function waitsOf(options) {
    const waits = [];
    const busy = Try.failure({ retryAfterMs: 1_000 }).retry({
      retries: 1,
      onRetry: (...args) => waits.push(args[2]),
      ...options,
    });
    await settle(Try.allSettled(Array(50).fill(busy)));
    return waits;
  }

  it("spread out above that wait with jitter, up to maxDelay", async () => {
    const waits = await waitsOf();
    expect(new Set(waits).size).to.be.above(40);
    for (const ms of waits) expect(ms).to.be.within(1_000, 1_250);
    expect(Math.max(...(await waitsOf({ maxDelay: 1_100 })))).to.equal(1_100);
  });

  it("wait exactly that long without", async () => {
    expect([...new Set(await waitsOf({ jitter: false }))]).to.eql([1_000]);
  });
});

describe("mapFailure with a name", () => {
  class Missing extends TaggedError("Missing") {}

  it("replaces the failures of that name, and no others", async () => {
    const mapped = (error) =>
      Try.failure(error)
        .mapFailure("Missing", async ({ name }) => `was ${name}`)
        .run();
    expect([(await mapped(new Missing())).error, (await mapped("other")).error]).to.eql(["was Missing", "other"]);
    expect(() => Try.success().mapFailure("Missing")).to.throw(TypeError, "the handler for Missing must be a function");
  });

  it("lets a cancellation pass, even one whose reason has that name", async () => {
    const chain = Try.sleep(10).mapFailure("TimeoutError", () => "mapped");
    expect((await chain.timeout(5).run({ clock: virtualClock() })).error.name).to.equal("TimeoutError");
  });

  it("costs no stack, and prints", async () => {
    let chain = Try.failure(new Missing());
    for (let i = 0; i < 100_000; i++) chain = chain.mapFailure("Missing", (error) => error);
    expect((await chain.run()).error).to.be.instanceOf(Missing);
    expect(toText(Try.success().mapFailure("Missing", String))).to.contain("mapFailure(Missing)");
  });

  it("still ignores further arguments after a handler, as a point-free caller gives", async () => {
    const chain = Try.failure("no");
    const [mapped] = [() => "mapped"].map(chain.mapFailure, chain);
    expect((await mapped.run()).error).to.equal("mapped");
  });
});
