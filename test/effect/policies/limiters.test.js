import { expect } from "chai";
import { bulkhead, OverloadedError, rateLimit, toText, Try } from "tryline";
import { fakeTime } from "../../support/helpers.js";
import { begin, failAfter, forever } from "../../support/steps.js";

describe("limiters", () => {
  let clock;
  let starts;
  beforeEach(() => {
    clock = fakeTime();
    starts = [];
  });
  const call = (name, step = Try.sleep(10)) => Try.of(() => starts.push(`${name}@${clock.now}`)).flatMap(() => step);
  const beginAll = (policy, names, step) => [...names].map((name) => begin(call(name, step).pipe(policy)));

  it("say what is wrong with their options", () => {
    expect(() => bulkhead(4)).to.throw(TypeError, "bulkhead: options must be an object, but got 4");
    expect(() => rateLimit(4)).to.throw(TypeError, "rateLimit: options must be an object, but got 4");
    expect(() => rateLimit({ limit: 4, per: "1s" })).to.throw(TypeError, "per must be a number of milliseconds");
  });

  describe("bulkhead", () => {
    it("runs a limited number at once, first in, first out", async () => {
      const limit = bulkhead({ concurrency: 2 });
      beginAll(limit, "abcd");
      await clock.tickAsync(10);
      beginAll(limit, "e");
      await clock.runAllAsync();
      expect(starts).to.eql(["a@0", "b@0", "c@10", "d@10", "e@20"]);
    });

    it("holds a place through failure and cleanup", async () => {
      const limit = bulkhead({ concurrency: 1 });
      beginAll(
        limit,
        "ab",
        failAfter(10, "no").andFinally(() => Try.sleep(5)),
      );
      await clock.runAllAsync();
      expect(starts).to.eql(["a@0", "b@15"]);
    });

    it("fails with OverloadedError when the queue is full", async () => {
      for (const queue of [0, 2]) {
        const runs = beginAll(bulkhead({ concurrency: 1, queue }), "abcd");
        await clock.runAllAsync();
        const refused = (await Promise.all(runs)).filter(({ error }) => error instanceof OverloadedError);
        expect(refused).to.have.length(3 - queue);
        expect(refused[0].error.message).to.equal(`bulkhead: the queue of ${queue} is full`);
      }
    });

    it("lets a cancelled waiter leave at once, from any place", async () => {
      const limit = bulkhead({ concurrency: 1, queue: 5 });
      const runs = beginAll(limit, "abcdef");
      for (const index of [1, 3, 5]) runs[index].abort();
      beginAll(limit, "ghi");
      await clock.runAllAsync();
      expect(starts).to.eql(["a@0", "c@10", "e@20", "g@30", "h@40", "i@50"]);
    });

    it("loses no permit, whichever microtask a waiter is cancelled in", async () => {
      const limit = bulkhead({ concurrency: 1, queue: 1 });
      for (let ticks = 0; ticks < 8; ticks++) {
        const [holder, waiter] = beginAll(limit, "ab", forever);
        holder.abort();
        for (let tick = 0; tick < ticks; tick++) await undefined;
        waiter.abort();
        await Promise.all([holder, waiter]);
        expect(Try.success("free").pipe(limit).getSync()).to.equal("free");
      }
    });
  });

  describe("rateLimit", () => {
    it("starts at most limit calls in any window, in order", async () => {
      const limit = rateLimit({ limit: 2, per: 100 });
      beginAll(limit, "a");
      await clock.tickAsync(60);
      beginAll(limit, "bcde");
      await clock.runAllAsync();
      expect(starts).to.eql(["a@0", "b@60", "c@100", "d@160", "e@200"]);
    });

    it("prints with its rate", () => {
      expect(toText(Try.success().pipe(rateLimit({ limit: 2, per: 100 })))).to.equal(
        "success\nrateLimit(2 per 100 ms)",
      );
    });

    it("counts starts, not calls that are running, and has no timer while idle", async () => {
      const runs = beginAll(rateLimit({ limit: 1, per: 100 }), "ab", forever);
      await clock.tickAsync(100);
      expect([starts, clock.countTimers()]).to.eql([["a@0", "b@100"], 0]);
      runs.forEach((run) => run.abort());
    });

    it("lets no newcomer overtake a waiter whose timer is due", async () => {
      const limit = rateLimit({ limit: 1, per: 100 });
      beginAll(limit, "ab");
      clock.tick(100);
      beginAll(limit, "c");
      await clock.runAllAsync();
      expect(starts).to.eql(["a@0", "b@100", "c@200"]);
    });

    it("gives a cancelled waiter's turn to the next, and leaves no timer", async () => {
      const runs = beginAll(rateLimit({ limit: 1, per: 100 }), "abcd", Try.success());
      await clock.tickAsync(50);
      runs[1].abort();
      await clock.tickAsync(60);
      runs[3].abort();
      await Promise.all(runs);
      expect([starts, clock.countTimers()]).to.eql([["a@0", "c@100"], 0]);
    });

    it("fails with OverloadedError when the queue is full", async () => {
      for (const queue of [0, 2]) {
        const runs = beginAll(rateLimit({ limit: 1, per: 100, queue }), "abcd");
        await clock.runAllAsync();
        const refused = (await Promise.all(runs)).filter(({ error }) => error instanceof OverloadedError);
        expect(refused).to.have.length(3 - queue);
        expect(refused[0].error.message).to.equal(`rateLimit: the queue of ${queue} is full`);
      }
    });
  });
});
