import { mock } from "node:test";
import { expect } from "chai";
import sinon from "sinon";
import { cache, circuitBreaker, rateLimit, Try } from "tryline";
import { flush, script } from "../support/helpers.js";

/** Each turns fake timers on, and gives the function that moves them. */
const FAKES = {
  "node:test's mock timers"() {
    mock.timers.enable({ apis: ["setTimeout", "Date"], now: 1_700_000_000_000 });
    return (ms) => mock.timers.tick(ms);
  },
  "sinon's timers and Date": () => sinon.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] }).tick,
  "sinon's timers alone": () => sinon.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] }).tick,
};

function countedCache(ttl) {
  let loads = 0;
  return cache(() => Try.of(() => ++loads), { ttl })("key");
}

describe("the time", () => {
  afterEach(() => mock.timers.reset());

  for (const [name, enable] of Object.entries(FAKES)) {
    describe(`under ${name}`, () => {
      it("ends a ttl to the millisecond", async () => {
        const [tick, loads] = [enable(), countedCache(1_000)];
        await loads.get();
        tick(999);
        expect(await loads.get()).to.equal(1);
        tick(1);
        expect(await loads.get()).to.equal(2);
      });

      it("ends a cooldown", async () => {
        const [tick, breaker] = [enable(), circuitBreaker({ failures: 1, cooldown: 1_000 })];
        await Try.failure(new Error("down")).pipe(breaker).run();
        tick(999);
        expect((await Try.success(1).pipe(breaker).run()).error.name).to.equal("CircuitOpenError");
        tick(1);
        expect(await Try.success(1).pipe(breaker).get()).to.equal(1);
      });

      it("ends a rate limit's window", async () => {
        const [tick, called] = [enable(), sinon.spy()];
        const call = Try.of(called).pipe(rateLimit({ limit: 1, per: 60_000 }));
        const running = Try.all([call, call]).get();
        await flush();
        tick(59_999);
        await flush();
        expect(called.callCount).to.equal(1);
        tick(1);
        await running;
        expect(called.callCount).to.equal(2);
      });

      it("goes on from where it was when they come and go", async () => {
        const [older, newer] = [countedCache(60_000), countedCache(5)];
        await older.get();
        const tick = enable();
        expect(await older.get()).to.equal(1);
        tick(60_000);
        expect(await older.get()).to.equal(2);
        await newer.get();
        mock.timers.reset();
        sinon.restore();
        expect(await older.get()).to.equal(2);
        await Try.sleep(20).get();
        expect([await older.get(), await newer.get()]).to.eql([2, 2]);
      });
    });
  }

  it("lets a long run end when node:test's mock timers came before the import", async () => {
    const output = await script(`
      import { mock } from "node:test";
      mock.timers.enable();
      const { Try } = await import("tryline");
      const count = (n) => (n > 0 ? Try.success(n - 1).flatMap(count) : Try.success("done"));
      console.log(await count(2_000_000).get());`);
    expect(output).to.equal("done");
  });

  it("does not follow a Date that is faked while the timers are real", async () => {
    mock.timers.enable({ apis: ["Date"] });
    const [long, short] = [countedCache(60_000), countedCache(5)];
    await Try.all([long, short, Try.sleep(20)]).get();
    mock.timers.tick(3_600_000);
    expect([await long.get(), await short.get()]).to.eql([1, 2]);
  });

  it("does not follow a step of the fake wall clock", async () => {
    const [clock, loads] = [sinon.useFakeTimers({ toFake: ["setTimeout", "Date"] }), countedCache(1_000)];
    await loads.get();
    clock.setSystemTime(3_600_000);
    expect(await loads.get()).to.equal(1);
  });
});
