import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import { bulkhead, cache, hedge, rateLimit, Try } from "tryline";
import { fakeTime, flush } from "../support/helpers.js";
import { begin, forever } from "../support/steps.js";

describe("AsyncLocalStorage", () => {
  const storage = new AsyncLocalStorage();
  const store = () => storage.getStore();
  const ids = Array.from({ length: 100 }, (_, id) => id);
  afterEach(() => storage.disable());

  const wakers = {
    "a bulkhead": () => Try.sleep(1).pipe(bulkhead({ concurrency: 3 })),
    "a rate limit": () => Try.success().pipe(rateLimit({ limit: 7, per: 10 })),
    "a shared load": () => cache(() => Try.sleep(5))("key"),
    "a fake timer": () => Try.sleep(5),
    "a timeout": () => forever.timeout(5).either(),
    "a hedge": () => Try.sleep(10).pipe(hedge({ after: 1 })),
  };
  for (const [waker, make] of Object.entries(wakers)) {
    it(`each of 100 runs sees its own store after ${waker} wakes it`, async () => {
      const clock = fakeTime();
      const chain = make().map(store);
      const stores = Promise.all(ids.map((id) => storage.run(id, () => chain.get())));
      await storage.run("ticker", () => clock.runAllAsync());
      expect(await stores).to.eql(ids);
    });
  }

  it("cleanup sees its own store when another run aborts it", async () => {
    const seen = [];
    const run = storage.run("victim", () => begin(forever.andFinally(() => seen.push(store())).timeout(60_000)));
    await storage.run("aborter", () => Try.of(() => run.abort()).get());
    await run;
    expect(seen).to.eql(["victim"]);
  });

  it("runs see their own stores after handing the event loop back", async () => {
    const count = (n) => (n > 0 ? Try.success(n - 1).flatMap(count) : Try.of(store));
    const stores = ["a", "b", "c"].map((id) => storage.run(id, () => count(700_000).get()));
    expect(await Promise.all(stores)).to.eql(["a", "b", "c"]);
  });

  it("a cache's loader runs in its first caller's context", async () => {
    const cached = cache(() => Try.of(flush).map(store));
    const values = ["first", "second"].map((id) => storage.run(id, () => cached("key").get()));
    expect(await Promise.all(values)).to.eql(["first", "first"]);
  });
});
