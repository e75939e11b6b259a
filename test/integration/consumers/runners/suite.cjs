const assert = require("node:assert/strict");

// The same tests for every runner. `fakes` has `on`, `off` and `advance`, and `library` is the root and testing entries.
module.exports = ({ describe, test, afterEach, fakes, library }) => {
  const { Stream, Try, batched, cache, circuitBreaker, rateLimit, virtualClock } = library;
  const count = (n) => (n > 0 ? Try.success(n - 1).flatMap(count) : Try.success("done"));

  describe("with real timers", () => {
    test("a chain of any length ends", async () => {
      for (const steps of [40, 5_000, 500_000]) assert.equal(await count(steps).get(), "done");
    });

    test("an endless chain is timed out", async () => {
      assert.equal((await count(Infinity).timeout(20).run()).error.name, "TimeoutError");
    });

    test("a long Stream ends", async () => {
      assert.equal(
        await Stream.from(Array(50_000).keys())
          .reduce((total) => total + 1, 0)
          .get(),
        50_000,
      );
    });

    test("a virtual clock skips an hour", async () => {
      const clock = virtualClock();
      await Try.sleep(3_600_000).get({ clock });
      assert.equal(clock.now(), 3_600_000);
    });
  });

  describe("with fake timers", () => {
    afterEach(() => void fakes.off());

    test("a long chain ends with no tick", async () => {
      fakes.on();
      assert.equal(await count(1_000_000).get(), "done");
    });

    test("a timeout fires", async () => {
      fakes.on();
      const running = Try.sleep(7_200_000).timeout(3_600_000).run();
      await fakes.advance(3_600_000);
      assert.equal((await running).error.name, "TimeoutError");
    });

    test("a ttl ends", async () => {
      fakes.on();
      let loads = 0;
      const cached = cache(() => Try.of(() => ++loads), { ttl: 60_000 })("key");
      await cached.get();
      await fakes.advance(59_999);
      assert.equal(await cached.get(), 1);
      await fakes.advance(2);
      assert.equal(await cached.get(), 2);
    });

    test("a cooldown ends", async () => {
      fakes.on();
      const breaker = circuitBreaker({ failures: 1, cooldown: 60_000 });
      await Try.failure(new Error("down")).pipe(breaker).run();
      await fakes.advance(59_999);
      assert.equal((await Try.success(1).pipe(breaker).run()).error.name, "CircuitOpenError");
      await fakes.advance(2);
      assert.equal(await Try.success(1).pipe(breaker).get(), 1);
    });

    test("a rate limit's window ends", async () => {
      fakes.on();
      let calls = 0;
      const call = Try.of(() => ++calls).pipe(rateLimit({ limit: 1, per: 60_000 }));
      await call.get();
      await fakes.advance(30_000);
      const running = call.get();
      assert.equal(calls, 1);
      await fakes.advance(30_001);
      assert.equal(await running, 2);
    });

    test("a batch is sent with no tick", async () => {
      fakes.on();
      const sizeOfBatch = batched((keys) => Try.success(keys.map(() => keys.length)));
      assert.equal(String(await Try.all([sizeOfBatch("a"), sizeOfBatch("b")]).get()), "2,2");
    });
  });
};
