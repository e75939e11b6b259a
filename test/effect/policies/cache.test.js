import { expect } from "chai";
import { cache, right, Try } from "tryline";
import { deferred, fakeTime, flush } from "../../support/helpers.js";
import { after, begin, failAfter, finish, forever, watching } from "../../support/steps.js";

describe("cache", () => {
  let clock;
  let loads;
  beforeEach(() => {
    clock = fakeTime();
    loads = [];
  });
  /** A cache whose values are the numbers of their loads. */
  const counting = (options, give = right) => cache((key) => give(loads.push(key)), options);
  const read = (cached, keys) => [...keys].map((key) => cached(key).getSync());

  it("loads each key once, when it is run", () => {
    const cached = counting();
    cached("unrun");
    expect(read(cached, ["a", "__proto__", "constructor", 1, "1", NaN, undefined, "a", NaN])).to.eql([
      1, 2, 3, 4, 5, 6, 7, 1, 6,
    ]);
  });

  it("keeps a value for ttl from when it was loaded, with no timer", async () => {
    const cached = counting({ ttl: 100 }, (n) => after(50, n));
    await finish(clock, cached("a"));
    clock.tick(99);
    expect([read(cached, "a"), clock.countTimers()]).to.eql([[1], 0]);
    clock.tick(1);
    expect((await finish(clock, cached("a"))).value).to.equal(2);
  });

  it("gives a reloaded value a full ttl, among others that expire at other times", () => {
    const cached = counting({ ttl: 100 });
    const readAt = (now, keys) => (clock.tick(now - clock.now), read(cached, keys));
    expect([readAt(0, "a"), readAt(50, "b"), readAt(100, "a"), readAt(199, "ba")]).to.eql([[1], [2], [3], [4, 3]]);
  });

  it("drops the least recently used first", () => {
    expect(read(counting({ max: 2 }), "abacab")).to.eql([1, 2, 1, 3, 1, 4]);
  });

  it("lets go of expired values that nobody asks for again", async () => {
    const cached = counting({ ttl: 100 }, () => right({}));
    const value = new WeakRef(cached("a").getSync());
    clock.tick(100);
    read(cached, "b");
    await flush();
    globalThis.gc();
    expect(value.deref()).to.equal(undefined);
  });

  it("shares one load between callers, even with ttl 0", async () => {
    const cached = counting({ ttl: 0 }, async (n) => after(10, n));
    const three = Try.all([cached("a"), cached("a"), cached("a")]);
    expect([(await finish(clock, three)).value, (await finish(clock, three)).value].flat()).to.eql([1, 1, 1, 2, 2, 2]);
  });

  it("shares a failure, but does not keep it", async () => {
    const cached = counting({}, (n) => failAfter(10, n));
    expect((await finish(clock, Try.validate([cached("a"), cached("a")]))).error.errors).to.eql([1, 1]);
    expect((await finish(clock, cached("a"))).error).to.equal(2);
  });

  it("goes on loading when its first caller leaves", async () => {
    const cached = counting({}, (n) => after(10, n));
    const [first, second] = [begin(cached("a")), begin(cached("a"))];
    first.abort();
    expect((await first).cancelled).to.equal(true);
    await clock.runAllAsync();
    expect([(await second).value, read(cached, "a")]).to.eql([1, [1]]);
  });

  it("cancels the load when all have left, and the last waits for its cleanup", async () => {
    const signals = [];
    const stuck = watching(signals)
      .flatMap(() => forever)
      .andFinally(() => Try.sleep(5));
    const cached = counting({}, (n) => (n === 1 ? stuck : right(n)));
    const ends = [];
    const runs = [0, 1].map(() => begin(cached("a")));
    for (const run of runs) {
      void run.then(() => ends.push(clock.now));
      run.abort("gone");
    }
    expect([signals[0].reason, read(cached, "a")]).to.eql(["gone", [2]]);
    await clock.runAllAsync();
    expect([ends, read(cached, "a")]).to.eql([[0, 5], [2]]);
  });

  it("cancels a load that waits only for a promise", async () => {
    const cleaned = [];
    const run = begin(cache((key) => Try.of(deferred).andFinally(() => cleaned.push(key)))("a"));
    run.abort();
    expect([(await run).cancelled, cleaned]).to.eql([true, ["a"]]);
  });

  it("forgets an invalidated value, and does not keep one invalidated in flight", async () => {
    const cached = counting({}, (n) => after(n === 1 ? 50 : 10, n));
    const stale = begin(cached("a"));
    cached.invalidate("a");
    expect([(await finish(clock, cached("a"))).value, (await stale).value, read(cached, "a")]).to.eql([2, 1, [2]]);
    cached.invalidate("a");
    expect((await finish(clock, cached("a"))).value).to.equal(3);
  });

  it("refuses a ttl in place of its options", () => {
    expect(() => cache(right, 100)).to.throw(TypeError, "cache: options must be an object, but got 100");
  });

  it("costs no stack in a deep cached recursion, finished or cancelled", async () => {
    const sumFrom = (base) => {
      const sum = cache((n) => (n === 0 ? base : sum(n - 1).map((rest) => rest + n)));
      return sum(20_000);
    };
    expect(await sumFrom(right(0)).get()).to.equal(200_010_000);
    const signals = [];
    const run = begin(sumFrom(watching(signals).flatMap(() => forever)));
    while (signals.length === 0) await flush();
    run.abort();
    expect([(await run).cancelled, signals[0].aborted]).to.eql([true, true]);
  });
});
