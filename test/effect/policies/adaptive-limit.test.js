import { expect } from "chai";
import sinon from "sinon";
import { adaptiveLimit, circuitBreaker, OverloadedError, toText, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { SCENARIOS, simulateOutage, CLIENTS } from "../../../bench/overload/scenarios.js";
import { measure } from "../../../bench/overload/simulate.js";
import { after, begin, failAfter, forever } from "../../support/steps.js";

describe("adaptiveLimit", () => {
  let clock;
  beforeEach(() => (clock = virtualClock()));
  /** Makes `count` calls, `concurrency` at a time, and gives them settled. */
  const drive = (limit, call, count, concurrency = 20) =>
    Try.allSettled(Array(count).fill(call.pipe(limit)), { concurrency }).get({ clock });

  it("takes a burst at a cold start without shedding, first in, first out, and leaves no timer", async () => {
    const [limit, started] = [adaptiveLimit(), []];
    const calls = Array.from({ length: 5_000 }, (_, n) => Try.of(() => started.push(n)).flatMap(() => after(100, n)));
    const values = await Try.all(calls.map((call) => call.pipe(limit))).get({ clock });
    expect(started).to.eql(values);
    expect(clock.now()).to.be.at.most(1_200);
    expect(clock.pending).to.equal(0);
  });

  it("stays between min and max", async () => {
    const limit = adaptiveLimit({ min: 6, max: 9 });
    expect(limit.stats.limit).to.equal(6);
    await drive(limit, after(10), 200);
    expect(limit.stats.limit).to.equal(9);
    await drive(limit, failAfter(10, "down"), 200);
    expect(limit.stats.limit).to.equal(6);
  });

  it("falls on transient failures, and comes back when they stop", async () => {
    const limit = adaptiveLimit();
    await drive(limit, after(10), 200);
    await drive(limit, failAfter(10, "down"), 200, 2);
    expect(limit.stats.limit).to.equal(1);
    const began = clock.now();
    while (clock.now() - began < 2_000) await drive(limit, after(10), 30, 30);
    expect(limit.stats.limit).to.be.above(20);
  });

  it("does not fall for a 404, an open breaker, or a caller who leaves early", async () => {
    const open = circuitBreaker({ failures: 1, cooldown: Infinity });
    await Try.failure("down").pipe(open).run();
    const limit = adaptiveLimit();
    await drive(limit, after(10), 200);
    const before = limit.stats.limit;
    await drive(limit, failAfter(10, { transient: false }), 200);
    await drive(limit, after(10).pipe(open), 200);
    await drive((call) => call.pipe(limit).timeout(5), forever, 200);
    expect(limit.stats.limit).to.be.at.least(before);
  });

  it("sheds those who wait behind calls that hang, and says why", async () => {
    clock = virtualClock({ manual: true });
    const limit = adaptiveLimit({ max: 1 });
    const [first, hung, waiting] = [after(10), forever, after(10)].map((call) => begin(call.pipe(limit), { clock }));
    await clock.advance(200);
    await first;
    expect((await waiting).error)
      .to.be.instanceOf(OverloadedError)
      .with.property("message", "adaptiveLimit: the upstream is at its limit of 1");
    expect([limit.stats, clock.pending]).to.eql([{ active: 1, queued: 0, limit: 1, rejected: 1 }, 0]);
    hung.abort();
  });

  it("prints, and says what is wrong with its options", () => {
    expect(toText(Try.success(1).pipe(adaptiveLimit()))).to.contain("adaptiveLimit");
    expect(() => adaptiveLimit(4)).to.throw(TypeError, "adaptiveLimit: options must be an object");
    expect(() => adaptiveLimit({ min: 0 })).to.throw(RangeError, "adaptiveLimit: min must be");
    expect(() => adaptiveLimit({ min: 5, max: 4 })).to.throw(RangeError, "adaptiveLimit: max must be");
    expect(() => adaptiveLimit({ queue: -1 })).to.throw(RangeError, "adaptiveLimit: queue must be");
  });
});

describe("a simulated server of 200 calls a second", () => {
  const server = { rate: 200, latency: 50 };
  // Capturing the stacks of so many errors would take most of the time.
  beforeEach(() => sinon.stub(Error, "stackTraceLimit").value(0));

  it("never recovers from an outage under plain retries", async () => {
    const result = await simulateOutage(server, 0.85, CLIENTS.plainRetry, 100_000);
    expect(measure(result, 90_000, 100_000).success).to.be.below(0.05);
  });

  // bench/overload.js runs them all, and on other servers.
  const alone = ["outage50", "failures", "changes", "slower", "wide", "someTimeouts", "allTimeouts", "lightSlower"];
  const cases = [...alone.map((name) => [name, 1]), ["lightWide", 10], ["twice", 3], ["late", 3]];
  for (const [name, clients] of cases) {
    it(`is kept up, clients: ${clients}. ${SCENARIOS[name].title}`, async () => {
      const checks = await SCENARIOS[name].run({ ...server, clients });
      expect(checks).to.not.be.empty;
      expect(checks.filter(({ holds }) => !holds)).to.eql([]);
    });
  }
});
