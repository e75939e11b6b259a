import { expect } from "chai";
import { cache, right, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { exec } from "../../support/helpers.js";
import { after, begin, failAfter, forever } from "../../support/steps.js";

describe("cache", () => {
  let clock;
  let reported;
  beforeEach(() => {
    clock = virtualClock({ manual: true });
    reported = [];
  });
  /** A cache whose loads are these steps, in turn. */
  const loading = (steps, options) => cache(() => steps.shift(), options);
  const start = (step) => begin(step, { clock, onSuppressed: (error) => reported.push(error.message ?? error) });
  /** Reads the cache at a time, and gives the outcome with the time at which it came. */
  async function readAt(time, cached, wait = 0) {
    await clock.advance(time - clock.now());
    const result = start(cached("a").recover((error) => error)).then(({ value }) => [value, clock.now()]);
    await clock.advance(wait);
    return result;
  }

  describe("with a ttl for each value", () => {
    it("keeps each for its own time, and one that has expired already not at all", async () => {
      const cached = loading([right(10), right(-5), right(20)], { ttl: (value) => value });
      const values = [];
      for (const time of [0, 9, 10, 10, 29]) values.push((await readAt(time, cached))[0]);
      expect(values).to.eql([10, 10, -5, 20, 20]);
      expect(cached.stats).to.eql({ size: 1, active: 0, hits: 2, misses: 3, stale: 0, failures: 0 });
    });

    it("fails the load when ttl gives no number", async () => {
      const [error] = await readAt(0, loading([right({})], { ttl: (value) => value.expiresIn }));
      expect(error.message).to.equal("cache: the result of ttl must be a number of milliseconds, but got undefined");
    });
  });

  it("invalidateIf forgets only a value that is outdated, and leaves a running load alone", async () => {
    const cached = loading([right("old"), after(10, "new")]);
    const discard = (token) => cached.invalidateIf("a", (value) => value === token);
    await readAt(0, cached);
    discard("other");
    expect(await readAt(0, cached)).to.eql(["old", 0]);
    discard("old");
    const renewal = start(cached("a"));
    discard("old");
    expect([await readAt(5, cached, 5), (await renewal).value]).to.eql([["new", 10], "new"]);
    discard("old");
    expect(await readAt(10, cached)).to.eql(["new", 10]);
    expect(() => cached.invalidateIf("a")).to.throw(TypeError, "invalidateIf: its second argument must be a function");
  });

  describe("with staleWhileRevalidate", () => {
    const options = { ttl: 100, staleWhileRevalidate: 50 };

    it("gives the stale value at once, while one refresh runs", async () => {
      const cached = loading([right(1), after(20, 2), after(5, 3)], options);
      const reads = [];
      for (const time of [0, 100, 119, 120]) reads.push((await readAt(time, cached))[0]);
      expect([reads, await readAt(270, cached, 5), clock.pending]).to.eql([[1, 1, 1, 2], [3, 275], 0]);
      expect(cached.stats).to.include({ hits: 3, stale: 2, misses: 2 });
    });

    it("lets a later caller wait for the refresh, and leave without ending it", async () => {
      const cached = loading([right(1), after(40_000, 2)], options);
      await readAt(0, cached);
      await readAt(149, cached);
      const [error] = await readAt(150, (key) => cached(key).timeout(1), 1);
      expect([error.name, await readAt(200, cached, 50_000), reported]).to.eql(["TimeoutError", [2, 40_149], []]);
    });

    it("keeps the stale value when refreshes fail, and reports the first", async () => {
      const cached = loading([right(1), failAfter(1, "first"), failAfter(1, "second"), after(1, 2)], options);
      const reads = [];
      for (const time of [0, 100, 110, 120, 130]) reads.push((await readAt(time, cached))[0]);
      expect([reads, reported, cached.stats.failures]).to.eql([[1, 1, 1, 1, 2], ["first"], 2]);
    });

    it("cancels a refresh after 30 s, with its cleanup, and starts another", async () => {
      const hung = forever.andFinally(() => Try.failure("cleaned"));
      const cached = loading([right(1), hung, right(2)], { ttl: 100, staleWhileRevalidate: Infinity });
      const reads = [];
      for (const time of [0, 100, 30_099, 30_100, 30_100]) reads.push((await readAt(time, cached))[0]);
      expect(reads).to.eql([1, 1, 1, 1, 2]);
      expect(reported).to.eql(["cache: a refresh timed out after 30000 ms", "cleaned"]);
    });

    it("does not keep a refresh that was invalidated", async () => {
      const cached = loading([right(1), after(10, "outdated"), right(3)], options);
      await readAt(0, cached);
      await readAt(100, cached);
      cached.invalidate("a");
      expect(await readAt(120, cached)).to.eql([3, 120]);
    });

    it("lets the process end, after the refresh's cleanup and all that others wait for", async () => {
      const source = `
        import { bulkhead, cache, Try } from "tryline";
        const slots = bulkhead({ concurrency: 1 });
        const shared = cache(() => Try.sleep(20).map(() => "shared"));
        const cleanup = Try.sleep(5).map(() => console.log("cleaned"));
        const endless = Try.all([shared(), Try.sleep(3_600_000)]).andFinally(() => cleanup).pipe(slots);
        const loads = [Try.success("first"), endless, endless];
        const cached = cache(() => loads.shift(), { ttl: 0, staleWhileRevalidate: Infinity });
        await cached().get();
        console.log(await cached().get());
        console.log(...(await Try.all([shared(), Try.success("permit").pipe(slots)]).get()));
        await cached().get();
        process.on("exit", () => console.log(process.listenerCount("beforeExit"), cached.stats.failures));`;
      const flags = ["--import=./test/support/loader.js", "--input-type=module"];
      const { code, stdout, stderr } = await exec(process.execPath, [...flags, "-e", source]);
      expect([code, stdout], stderr).to.eql([0, "first\ncleaned\nshared permit\ncleaned\n0 0\n"]);
    });
  });

  describe("with staleIfError", () => {
    const options = { ttl: 100, staleIfError: 50 };

    it("gives the stale value for a load that fails before that time is up", async () => {
      const cached = loading([right(1), failAfter(10, "down"), failAfter(10, "still down"), right(2)], options);
      await readAt(0, cached);
      expect(await readAt(100, cached, 10)).to.eql([1, 110]);
      expect(await readAt(140, cached, 10)).to.eql(["still down", 150]);
      expect([await readAt(150, cached), cached.stats.stale]).to.eql([[2, 150], 1]);
    });

    it("does not hide an answer such as a 404, a cancellation, or an invalidation", async () => {
      const gone = { transient: false };
      const cached = loading([right(1), Try.failure(gone), forever, failAfter(5, "down")], options);
      await readAt(0, cached);
      expect(await readAt(100, cached)).to.eql([gone, 100]);
      const cancelled = start(cached("a"));
      cancelled.abort();
      expect((await cancelled).cancelled).to.equal(true);
      const failing = start(cached("a"));
      cached.invalidate("a");
      await clock.advance(5);
      expect((await failing).error).to.equal("down");
    });
  });

  it("names a bad stale time", () => {
    expect(() => cache(right, { staleIfError: -1 })).to.throw(RangeError, "cache: staleIfError must be a number");
    expect(() => cache(right, { staleWhileRevalidate: true })).to.throw(TypeError, "cache: staleWhileRevalidate must");
  });
});
