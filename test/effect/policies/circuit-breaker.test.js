import { expect } from "chai";
import sinon from "sinon";
import { circuitBreaker, CircuitOpenError, Try } from "tryline";
import { fakeTime, flush } from "../../support/helpers.js";
import { after, begin, failAfter, finish, forever } from "../../support/steps.js";

const STEPS = { "+": Try.success("ok"), "-": Try.failure("down"), 4: Try.failure({ transient: false }) };

/** Makes one call for each character, and gives the state after them. */
async function feed(breaker, calls) {
  for (const call of calls) await STEPS[call].pipe(breaker).run();
  return breaker.state;
}

describe("circuitBreaker", () => {
  let clock;
  beforeEach(() => (clock = fakeTime()));

  async function cooledDown(options) {
    const breaker = circuitBreaker({ failures: 1, cooldown: 100, ...options });
    await feed(breaker, "-");
    clock.tick(100);
    return breaker;
  }

  it("opens after five failures in a row for ten seconds by default", async () => {
    const breaker = circuitBreaker();
    expect([await feed(breaker, "----+----"), await feed(breaker, "-")]).to.eql(["closed", "open"]);
    clock.tick(9_999);
    expect(breaker.state).to.equal("open");
    clock.tick(1);
    expect(breaker.state).to.equal("half-open");
  });

  it("fails fast while open, with the time left, and arms no timer", async () => {
    const [breaker, work] = [circuitBreaker({ failures: 1, cooldown: 100 }), sinon.spy()];
    await feed(breaker, "-");
    clock.tick(30);
    const { error } = await Try.of(work).pipe(breaker).run();
    expect(error).to.be.instanceOf(CircuitOpenError).with.property("name", "CircuitOpenError");
    expect(error).to.include({ retryAfterMs: 70, message: "The circuit is open for another 70 ms" });
    expect([work.called, clock.countTimers()]).to.eql([false, 0]);
  });

  it("takes a failure with transient: false, or one that when refuses, as a success", async () => {
    expect(await feed(circuitBreaker({ failures: 2 }), "-4-44")).to.equal("closed");
    const when = async (error) => error !== "down";
    expect(await feed(circuitBreaker({ failures: 2, when }), "---4-")).to.equal("closed");
    expect(await feed(circuitBreaker({ failures: 2, when }), "44")).to.equal("open");
    const breaker = circuitBreaker({ failures: 1 });
    await Try.failure(new Error("plain")).pipe(breaker).run();
    expect(breaker.state).to.equal("open");
  });

  it("opens on a failure rate, once the window holds enough calls", async () => {
    const options = { failureRate: 0.5, window: 1000, minimumCalls: 4 };
    expect(await feed(circuitBreaker(options), "---")).to.equal("closed");
    expect(await feed(circuitBreaker(options), "+++--")).to.equal("closed");
    expect(await feed(circuitBreaker(options), "+-+-")).to.equal("open");
    expect(await feed(circuitBreaker({ failureRate: 1 }), "-".repeat(9))).to.equal("closed");
    expect(await feed(circuitBreaker({ failureRate: 1 }), "-".repeat(10))).to.equal("open");
  });

  it("forgets outcomes as they leave the window", async () => {
    const breaker = circuitBreaker({ failureRate: 0.6, window: 1000, minimumCalls: 4 });
    await feed(breaker, "--");
    clock.tick(500);
    await feed(breaker, "+");
    clock.tick(500);
    expect([await feed(breaker, "-+-"), await feed(breaker, "-")]).to.eql(["closed", "open"]);
  });

  it("keeps an outcome in the window when one from a hundredth of it earlier leaves", async () => {
    const breaker = circuitBreaker({ failureRate: 1, window: 1000, minimumCalls: 3 });
    await feed(breaker, "-");
    clock.tick(10);
    await feed(breaker, "-");
    clock.tick(990);
    expect([await feed(breaker, "-"), await feed(breaker, "-")]).to.eql(["closed", "open"]);
  });

  it("lets one probe through after the cooldown, and 19 others fail fast", async () => {
    const breaker = await cooledDown();
    const calls = Array.from({ length: 20 }, () => after(10, "ok").pipe(breaker));
    const { value } = await finish(clock, Try.allSettled(calls));
    expect(value.map((call) => call.value ?? call.error.retryAfterMs)).to.eql(["ok", ...Array(19).fill(0)]);
    expect([value[1].error.message, breaker.state]).to.eql(["The circuit is being probed", "closed"]);
  });

  it("opens again when the probe fails, and counts afresh once it closes", async () => {
    const breaker = circuitBreaker({ failures: 2, cooldown: 100 });
    await feed(breaker, "--");
    clock.tick(100);
    expect(await feed(breaker, "-")).to.equal("open");
    clock.tick(100);
    expect([await feed(breaker, "+-"), await feed(breaker, "-")]).to.eql(["closed", "open"]);
  });

  for (const [cooldown, overdue] of [
    [100, 1_000],
    [5_000, 5_000],
  ]) {
    it(`lets another call probe when one has hung for ${overdue} ms, with a cooldown of ${cooldown}`, async () => {
      const breaker = await cooledDown({ cooldown });
      clock.tick(cooldown);
      const first = begin(forever.pipe(breaker));
      clock.tick(overdue - 1);
      expect(await feed(breaker, "+")).to.equal("half-open");
      clock.tick(1);
      const second = begin(forever.pipe(breaker));
      first.abort();
      await first;
      expect(await feed(breaker, "+")).to.equal("half-open");
      clock.tick(overdue);
      expect(await feed(breaker, "+")).to.equal("closed");
      second.abort();
    });
  }

  it("heeds an overdue probe that ends first, and none that ends after another", async () => {
    const breaker = await cooledDown();
    void begin(after(1_500).pipe(breaker));
    await clock.tickAsync(1_000);
    void begin(failAfter(600, "down").pipe(breaker));
    await clock.tickAsync(600);
    expect(breaker.state).to.equal("closed");
  });

  it("frees the probe's slot when it is cancelled, or when throws", async () => {
    const own = new Error("own");
    const when = sinon.stub().throws(own);
    when.onFirstCall().returns(true);
    const breaker = await cooledDown({ when });
    const probe = begin(forever.pipe(breaker));
    probe.abort();
    await probe;
    expect([(await STEPS["-"].pipe(breaker).run()).error, breaker.state]).to.eql([own, "half-open"]);
    expect(await feed(breaker, "+")).to.equal("closed");
  });

  it("ignores the outcome of a call from before a change of state", async () => {
    const breaker = circuitBreaker({ failures: 1, cooldown: 100 });
    for (const step of [after(50), after(150), failAfter(300, "late")]) begin(step.pipe(breaker));
    await feed(breaker, "-");
    await clock.tickAsync(50);
    expect(breaker.state).to.equal("open");
    await clock.tickAsync(50);
    begin(after(100).pipe(breaker));
    await clock.tickAsync(50);
    expect(await feed(breaker, "+")).to.equal("half-open");
    await clock.runAllAsync();
    expect(breaker.state).to.equal("closed");
  });

  it("tells onStateChange of each change", async () => {
    const onStateChange = sinon.spy(flush);
    await feed(await cooledDown({ onStateChange }), "++");
    expect(onStateChange.args).to.eql([
      ["open", "closed"],
      ["half-open", "open"],
      ["closed", "half-open"],
    ]);
  });

  it("reports nothing when it changes state without an onStateChange", async () => {
    const [breaker, onSuppressed] = [circuitBreaker({ failures: 1 }), sinon.spy()];
    await STEPS["-"].pipe(breaker).run({ onSuppressed });
    expect([{ ...breaker }, onSuppressed.args]).to.eql([{ state: "open" }, []]);
  });

  it("reports a failing onStateChange, and carries on", async () => {
    const [own, onSuppressed] = [new Error("own"), sinon.spy()];
    const breaker = circuitBreaker({ failures: 1, onStateChange: () => Promise.reject(own) });
    expect((await STEPS["-"].pipe(breaker).run({ onSuppressed })).error).to.equal("down");
    expect([breaker.state, onSuppressed.args]).to.eql(["open", [[own]]]);
  });

  it("makes retry wait out the cooldown", async () => {
    const breaker = circuitBreaker({ failures: 1, cooldown: 5_000 });
    await feed(breaker, "-");
    expect([
      (await finish(clock, STEPS["+"].pipe(breaker).retry({ retries: 1, jitter: false }))).value,
      clock.now,
    ]).to.eql(["ok", 5_000]);
  });
});
