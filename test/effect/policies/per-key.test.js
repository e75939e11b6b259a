import { expect } from "chai";
import { RateLimiterMemory } from "rate-limiter-flexible";
import sinon from "sinon";
import { adaptiveLimit, bulkhead, circuitBreaker, perKey, rateLimit, sharedRateLimit, toText, Try } from "tryline";
import { deferred, fakeTime, heapUsed } from "../../support/helpers.js";
import { begin, forever } from "../../support/steps.js";

describe("perKey", () => {
  const nameOf = async (step) => (await step.run()).error?.name ?? "ok";
  /** Pushes every idle key out of a `perKey` whose `max` is small. */
  const crowd = (policyFor) => {
    for (let key = 0; key < 50; key++) policyFor(key);
  };

  it("gives each key a policy of its own, with its readings", async () => {
    const make = sinon.spy(() => circuitBreaker({ failures: 1 }));
    const breakerFor = perKey(make);
    await Try.failure("down").pipe(breakerFor("a")).run();
    const outcomes = await Promise.all(["a", "b"].map((key) => nameOf(Try.success().pipe(breakerFor(key)))));
    expect([outcomes, make.args]).to.eql([
      ["CircuitOpenError", "ok"],
      [["a"], ["b"]],
    ]);
    expect([breakerFor("a").state, breakerFor("b").stats.successes]).to.eql(["open", 1]);
  });

  it("forgets the least recently used of the idle", () => {
    const make = sinon.spy(() => bulkhead({ concurrency: 1 }));
    const limitFor = perKey(make, { max: 2 });
    for (const key of "abacab") limitFor(key);
    expect(make.args.join("")).to.equal("abcb");
  });

  it("keeps an open breaker until its cooldown is over, also behind a function of the user's", async () => {
    const clock = fakeTime();
    const make = sinon.spy(() => {
      const breaker = circuitBreaker({ failures: 1, cooldown: 100 });
      return (call) => call.pipe(breaker).named("guarded");
    });
    const guardFor = perKey(make, { max: 2 });
    await Try.failure("down").pipe(guardFor("a")).run();
    crowd(guardFor);
    expect(await nameOf(Try.success().pipe(guardFor("a")))).to.equal("CircuitOpenError");
    clock.tick(100);
    crowd(guardFor);
    guardFor("a");
    expect(make.withArgs("a").callCount).to.equal(2);
  });

  const holders = {
    bulkhead: () => bulkhead({ concurrency: 1, queue: 0 }),
    adaptiveLimit: () => adaptiveLimit({ max: 1, queue: 0 }),
  };
  for (const [name, make] of Object.entries(holders)) {
    it(`keeps a held permit of ${name}, also for a chain built before its key was forgotten`, async () => {
      const limitFor = perKey(make, { max: 2 });
      const early = Try.success().pipe(limitFor("a"));
      crowd(limitFor);
      const holder = begin(forever.pipe(limitFor("a")));
      crowd(limitFor);
      expect(await nameOf(early)).to.equal("OverloadedError");
      holder.abort();
      await holder;
      expect(await nameOf(early)).to.equal("ok");
    });
  }

  it("keeps the place of an abandoned promise", async () => {
    const limitFor = perKey(() => bulkhead({ concurrency: 1, queue: 0, countAbandoned: true }), { max: 1 });
    const holder = begin(Try.of(deferred).pipe(limitFor("a")));
    holder.abort();
    await holder;
    crowd(limitFor);
    expect(await nameOf(Try.success().pipe(limitFor("a")))).to.equal("OverloadedError");
  });

  it("keeps a used window, also in a perKey of its own", async () => {
    const clock = fakeTime();
    const make = () => perKey(() => rateLimit({ limit: 1, per: 100, queue: 0 }))("route");
    const quotaFor = perKey(make, { max: 1 });
    const call = Try.success().pipe(quotaFor("a"));
    await call.get();
    crowd(quotaFor);
    expect(await nameOf(call)).to.equal("OverloadedError");
    clock.tick(100);
    expect(await nameOf(call)).to.equal("ok");
  });

  it("keeps a shared limit that knows its window to be full", async () => {
    fakeTime();
    const limiter = new RateLimiterMemory({ points: 1, duration: 1 });
    const consume = sinon.spy(limiter, "consume");
    const quotaFor = perKey((key) => sharedRateLimit({ limiter, key, queue: 0 }), { max: 1 });
    const outcomes = [];
    for (let count = 0; count < 3; count++) {
      outcomes.push(await nameOf(Try.success().pipe(quotaFor("a"))));
      crowd(quotaFor);
    }
    expect([outcomes, consume.callCount]).to.eql([["ok", "OverloadedError", "OverloadedError"], 2]);
  });

  it("leaves a flat heap however many keys come", async () => {
    const limitFor = perKey(() => bulkhead({ concurrency: 1 }), { max: 1_000 });
    const use = (from, to) => {
      for (let key = from; key < to; key++) Try.success(key).pipe(limitFor(key)).getSync();
    };
    use(0, 10_000);
    const before = await heapUsed();
    use(10_000, 100_000);
    expect((await heapUsed()) - before).to.be.below(1_000_000);
    expect(limitFor(0).stats.active).to.equal(0);
  });

  it("prints, and says what is wrong with its arguments", async () => {
    expect(toText(Try.success(1).pipe(perKey(() => circuitBreaker())("a")))).to.contain("perKey");
    expect(() => perKey()).to.throw(TypeError, "perKey: make must be a function");
    expect(() => perKey(circuitBreaker, { max: 0 })).to.throw(RangeError, "perKey: max must be");
    expect(() => perKey(() => 1)("a")).to.throw(TypeError, "perKey: the result of make must be a function");
    expect(() => perKey(() => circuitBreaker())({})).to.throw(TypeError, "perKey: key must be a primitive");
    const { error } = await Try.success()
      .pipe(perKey(() => () => 1)("a"))
      .run();
    expect(error.message).to.contain("perKey: the result of its policy");
  });
});
