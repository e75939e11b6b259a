import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import fc from "fast-check";
import { BurstyRateLimiter, RateLimiterMemory, RateLimiterRes, RateLimiterUnion } from "rate-limiter-flexible";
import sinon from "sinon";
import { LimiterUnavailableError, OverloadedError, sharedRateLimit, Try } from "tryline";
import { deferred, fakeTime, rejection, SEED } from "../../support/helpers.js";

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const memory = (points, options) => new RateLimiterMemory({ points, duration: 1, ...options });

/** A limiter whose answers take `ms` to come, as over a network. */
const distant = (limiter, ms) => ({
  consume: (key) => new Promise((resolve) => setTimeout(resolve, ms)).then(() => limiter.consume(key)),
});

describe("sharedRateLimit", () => {
  let clock;
  beforeEach(() => (clock = fakeTime()));

  /** Runs a call, and gives the time at which it started, or the name of its failure. */
  const call = (limit, options) =>
    Try.of(() => Date.now())
      .pipe(limit)
      .run(options)
      .then((result) => (result.ok ? result.value : result.error.name));

  it("starts as many calls in each window as the limiter has points, in order", async () => {
    const limit = sharedRateLimit({ limiter: memory(2), key: "api" });
    const calls = times(5, () => call(limit));
    await clock.tickAsync(2_000);
    expect(await Promise.all(calls)).to.deep.equal([0, 0, 1_000, 1_000, 2_000]);
  });

  it("shares a limit by key, and passes the call's own outcome on", async () => {
    const limiter = memory(1);
    const calls = ["a", "a", 7].map((key) => call(sharedRateLimit({ limiter, key })));
    await clock.tickAsync(1_000);
    expect(await Promise.all(calls)).to.deep.equal([0, 1_000, 0]);
    const failing = Try.failure("no").pipe(sharedRateLimit({ limiter, key: "b" }));
    expect(await rejection(failing.get())).to.equal("no");
  });

  it("keeps any number of policies under the limit, each in order, and leaves no call behind", async () => {
    const arrivals = fc.array(fc.record({ process: fc.nat(2), gap: fc.nat(400) }), { maxLength: 25 });
    const property = fc.asyncProperty(fc.integer({ min: 1, max: 4 }), arrivals, async (points, calls) => {
      const store = memory(points);
      const windows = [];
      const limiter = distant(
        {
          consume: async (key) => {
            const answer = await store.consume(key);
            if (answer.isFirstInDuration) windows.push(0);
            return answer;
          },
        },
        3,
      );
      const limits = times(3, () => sharedRateLimit({ limiter, key: "api" }));
      const started = [[], [], []];
      for (const [index, { process, gap }] of calls.entries()) {
        const start = Try.of(() => (windows[windows.length - 1]++, started[process].push(index)));
        void start.pipe(limits[process]).get();
        await clock.tickAsync(gap);
      }
      await clock.runAllAsync();
      expect(Math.max(0, ...windows)).to.be.at.most(points);
      expect(started).to.deep.equal(times(3, (id) => calls.flatMap(({ process }, i) => (process === id ? [i] : []))));
    });
    await fc.assert(property, { seed: SEED, numRuns: 40 });
  });

  it("is refused once a window however many wait, as refused requests use up points too", async () => {
    const limiter = memory(10);
    const consume = sinon.spy(limiter, "consume");
    const limit = sharedRateLimit({ limiter, key: "api" });
    const calls = times(100, () => call(limit));
    await clock.tickAsync(9_000);
    expect((await Promise.all(calls)).at(-1)).to.equal(9_000);
    expect(consume.callCount).to.equal(100 + 9);
  });

  it("asks for many points at once, so that the round trip does not cap the rate", async () => {
    const limit = sharedRateLimit({ limiter: distant(memory(5_000), 10), key: "api" });
    const calls = times(1_001, () => call(limit));
    await clock.tickAsync(30);
    expect((await Promise.all(calls)).at(-1)).to.equal(30);
  });

  it("asks for one point at a time when the answers do not say how many are left", async () => {
    const limit = sharedRateLimit({ limiter: distant({ consume: () => "granted" }, 10), key: "api" });
    const calls = times(3, () => call(limit));
    await clock.tickAsync(30);
    expect(await Promise.all(calls)).to.deep.equal([10, 20, 30]);
  });

  it("counts against the queue only the calls that must wait for a later window", async () => {
    const limit = sharedRateLimit({ limiter: distant(memory(3), 1), key: "api", queue: 1 });
    const calls = times(6, () => call(limit));
    await clock.tickAsync(500);
    const late = await rejection(Try.success().pipe(limit).get());
    expect(late).to.be.instanceOf(OverloadedError).with.property("message", "sharedRateLimit: the queue of 1 is full");
    await clock.tickAsync(600);
    expect(await Promise.all(calls)).to.deep.equal([1, 2, 2, 1_002, "OverloadedError", "OverloadedError"]);
  });

  it("never waits for a window when the queue is 0", async () => {
    const limit = sharedRateLimit({ limiter: memory(2), key: "api", queue: 0 });
    expect(await Promise.all(times(3, () => call(limit)))).to.deep.equal([0, 0, "OverloadedError"]);
    await clock.tickAsync(1_000);
    expect(await call(limit)).to.equal(1_000);
  });

  it("gives a cancelled waiter's place to the next, and keeps no timer for nobody", async () => {
    const consume = sinon.stub().rejects(new RateLimiterRes(0, 1_000));
    const limit = sharedRateLimit({ limiter: { consume }, key: "api", queue: 1 });
    const controller = new AbortController();
    const cancelled = call(limit, { signal: controller.signal });
    await clock.tickAsync(100);
    controller.abort();
    expect(await cancelled).to.equal("AbortError");
    expect(clock.countTimers()).to.equal(0);

    consume.resolves({});
    const next = call(limit);
    await clock.tickAsync(900);
    expect(await next).to.equal(1_000);
    expect([consume.callCount, clock.countTimers()]).to.deep.equal([2, 0]);
  });

  it("gives the point that a cancelled call asked for to the next in line", async () => {
    const limit = sharedRateLimit({ limiter: distant(memory(1), 10), key: "api" });
    const controller = new AbortController();
    const calls = [call(limit, { signal: controller.signal }), call(limit)];
    controller.abort();
    await clock.tickAsync(10);
    expect(await Promise.all(calls)).to.deep.equal(["AbortError", 10]);
  });

  it("does not keep a point that nobody waited for, since its window may end", async () => {
    const limit = sharedRateLimit({ limiter: distant(memory(1), 10), key: "api" });
    const controller = new AbortController();
    void call(limit, { signal: controller.signal });
    controller.abort();
    await clock.tickAsync(20);
    const next = call(limit);
    await clock.tickAsync(1_000);
    expect(await next).to.equal(1_020);
  });

  it("runs each call in its own async context", async () => {
    const storage = new AsyncLocalStorage();
    const read = Try.of(() => storage.getStore()).pipe(sharedRateLimit({ limiter: memory(50), key: "api" }));
    const calls = times(100, (index) => storage.run(index, () => read.get()));
    await clock.tickAsync(1_000);
    expect(await Promise.all(calls)).to.deep.equal(times(100, (index) => index));
  });

  it("waits out a limiter's blockDuration", async () => {
    const limiter = memory(1, { blockDuration: 5 });
    const calls = times(2, () => call(sharedRateLimit({ limiter, key: "api" })));
    await clock.tickAsync(5_000);
    expect(await Promise.all(calls)).to.deep.equal([0, 5_000]);
  });

  it("brings no block on itself when it knows that the points are used", async () => {
    const limit = sharedRateLimit({ limiter: memory(1, { blockDuration: 5 }), key: "api" });
    const calls = times(3, () => call(limit));
    await clock.tickAsync(2_000);
    expect(await Promise.all(calls)).to.deep.equal([0, 1_000, 2_000]);
  });

  it("heeds every limiter of a union", async () => {
    const limiter = new RateLimiterUnion(memory(2, { keyPrefix: "s" }), memory(4, { keyPrefix: "m", duration: 60 }));
    const limit = sharedRateLimit({ limiter, key: "api" });
    const calls = times(5, () => call(limit));
    await clock.tickAsync(60_000);
    expect(await Promise.all(calls)).to.deep.equal([0, 0, 1_000, 1_000, 60_000]);
  });

  it("spends none of a union's points on refusals", async () => {
    const limiter = new RateLimiterUnion(memory(1, { keyPrefix: "s" }), memory(6, { keyPrefix: "m", duration: 60 }));
    const limit = sharedRateLimit({ limiter, key: "api", queue: 6 });
    const calls = times(8, () => call(limit));
    await clock.tickAsync(60_000);
    expect(await Promise.all(calls)).to.deep.equal([0, 1_000, 2_000, 3_000, 4_000, 5_000, 60_000, "OverloadedError"]);
    expect(limit.stats).to.deep.equal({ queued: 0, granted: 7, rejected: 1, failures: 0 });
  });

  it("uses a bursty limiter's burst", async () => {
    const limiter = new BurstyRateLimiter(memory(1), memory(2, { keyPrefix: "burst", duration: 10 }));
    const limit = sharedRateLimit({ limiter, key: "api" });
    const calls = times(4, () => call(limit));
    await clock.tickAsync(1_000);
    expect(await Promise.all(calls)).to.deep.equal([0, 0, 0, 1_000]);
  });

  it("hears every answer that execEvenly holds back, with a timeout above the window", async () => {
    const limiter = memory(4, { duration: 4, execEvenly: true });
    const limit = sharedRateLimit({ limiter, key: "api", timeout: 4_500 });
    const calls = times(12, () => call(limit));
    await clock.tickAsync(20_000);
    for (const start of await Promise.all(calls)) expect(start).to.be.a("number");
  });

  it("does not spin when told to wait no time", async () => {
    const consume = sinon.stub().rejects(new RateLimiterRes(0, 0));
    const result = Try.success().pipe(sharedRateLimit({ limiter: { consume }, key: "api" }));
    const failure = rejection(result.timeout(10).get());
    await clock.tickAsync(10);
    expect((await failure).name).to.equal("TimeoutError");
    expect(consume.callCount).to.be.within(10, 11);
  });

  it("fails rather than waits for a limit that never resets", async () => {
    const limited = Try.success(1).pipe(sharedRateLimit({ limiter: memory(1, { duration: 0 }), key: "api" }));
    expect(await limited.get()).to.equal(1);
    const error = await rejection(limited.get());
    expect(error).to.be.instanceOf(OverloadedError).with.property("message").that.includes("never resets");
  });

  describe("when the store is down", () => {
    const down = new Error("Connection is closed");
    const faults = {
      "rejects with an error": [down, (cause) => Promise.reject(cause)],
      "rejects with nothing": [undefined, () => Promise.reject()],
      "is one of a union": [{ a: new RateLimiterRes(0, 5), b: down }, (cause) => Promise.reject(cause)],
      throws: [down, (cause) => sinon.stub().throws(cause)()],
    };
    for (const [title, [cause, fault]] of Object.entries(faults)) {
      it(`fails with a retryable error and does not make the call, if it ${title}`, async () => {
        const work = sinon.spy();
        const limit = sharedRateLimit({ limiter: { consume: () => fault(cause) }, key: "api" });
        const error = await rejection(Try.of(work).pipe(limit).get());
        expect(error).to.be.instanceOf(LimiterUnavailableError).and.include({ retryable: true, cause });
        expect(error.message).to.equal("sharedRateLimit: the limiter failed");
        expect([work.callCount, clock.countTimers()]).to.deep.equal([0, 0]);
      });
    }

    it("fails all who wait after one timeout, if it does not answer", async () => {
      const consume = sinon.stub().returns(deferred());
      const limited = Try.success().pipe(sharedRateLimit({ limiter: { consume }, key: "api" }));
      const errors = [];
      times(100, () => limited.get().catch((error) => errors.push(error.message)));
      await clock.tickAsync(1_999);
      expect(errors).to.have.length(0);
      await clock.tickAsync(1);
      expect(errors).to.deep.equal(times(100, () => "sharedRateLimit: the limiter did not answer in 2000 ms"));
      expect([consume.callCount, clock.countTimers()]).to.deep.equal([1, 0]);
    });

    it("sends one request each timeout, however many impatient callers come and go", async () => {
      const consume = sinon.stub().returns(deferred());
      const limit = sharedRateLimit({ limiter: { consume }, key: "api", timeout: 100 });
      for (let index = 0; index < 30; index++) {
        void Try.success().pipe(limit).timeout(5).run();
        await clock.tickAsync(10);
      }
      expect(consume.callCount).to.equal(3);
    });

    it("asks afresh, with a full timeout, once a request that nobody waits for has had its time", async () => {
      const consume = sinon.stub().returns(deferred());
      const limit = sharedRateLimit({ limiter: { consume }, key: "api", timeout: 100 });
      void Try.success().pipe(limit).timeout(5).run();
      await clock.tickAsync(100);
      const failure = call(limit).then((name) => [name, clock.now]);
      await clock.runAllAsync();
      expect([await failure, consume.callCount]).to.deep.equal([["LimiterUnavailableError", 200], 2]);
    });

    it("ignores an answer that comes too late, and works again on a retry", async () => {
      const [late, fresh] = [deferred(), deferred()];
      const consume = sinon.stub().onFirstCall().returns(late).onSecondCall().returns(fresh);
      const limit = sharedRateLimit({ limiter: { consume }, key: "api", timeout: 100 });
      const result = call((source) => source.pipe(limit).retry({ delay: 0 }));
      await clock.tickAsync(110);
      late.resolve({});
      await clock.tickAsync(10);
      fresh.resolve({});
      expect(await result).to.equal(120);
    });
  });

  it("refuses bad options at once", () => {
    const limiter = memory(1);
    expect(() => sharedRateLimit()).to.throw(TypeError, "sharedRateLimit: limiter must be a limiter with a consume");
    expect(() => sharedRateLimit({ limiter: {}, key: "a" })).to.throw(TypeError, "limiter must be");
    expect(() => sharedRateLimit({ limiter })).to.throw(
      TypeError,
      "key must be a string or a number, but got undefined",
    );
    expect(() => sharedRateLimit({ limiter, key: "a", queue: -1 })).to.throw(RangeError, "queue must be");
    expect(() => sharedRateLimit({ limiter, key: "a", timeout: NaN })).to.throw(RangeError, "timeout must be");
  });
});
