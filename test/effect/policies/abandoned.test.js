import { expect } from "chai";
import sinon from "sinon";
import { bulkhead, fromCallback, Try } from "tryline";
import { deferred, fakeTime, flush } from "../../support/helpers.js";
import { begin } from "../../support/steps.js";

describe("a bulkhead with countAbandoned", () => {
  const counting = (concurrency = 1) => bulkhead({ concurrency, countAbandoned: true });
  const abandon = async (step) => {
    const run = begin(step, { onSuppressed() {} });
    await flush();
    run.abort();
    await run;
  };

  it("gives back the place of a fromCallback after its cleanup, or with none, at its callback", async () => {
    const limit = counting();
    await abandon(fromCallback(() => () => {}).pipe(limit));
    await flush();
    expect(limit.stats.active).to.equal(0);

    let callback;
    await abandon(fromCallback((resolve) => void (callback = resolve)).pipe(limit));
    await flush();
    expect(limit.stats.active).to.equal(1);
    callback();
    await flush();
    expect(limit.stats.active).to.equal(0);
  });

  it("never has more promises pending than places, while callers time out on time", async () => {
    const clock = fakeTime();
    const mostPending = async (limit) => {
      let [pending, most] = [0, 0];
      const deaf = async () => {
        most = Math.max(most, ++pending);
        await new Promise((resolve) => setTimeout(resolve, 100));
        pending--;
      };
      const began = clock.now;
      const ends = Array.from({ length: 6 }, () => Try.of(deaf).timeout(10).pipe(limit).run());
      const first = ends[0].then(() => clock.now - began);
      await clock.runAllAsync();
      return [most, await first, limit.stats.active];
    };
    expect(await mostPending(bulkhead({ concurrency: 2 }))).to.eql([6, 10, 0]);
    expect(await mostPending(counting(2))).to.eql([2, 10, 0]);
  });

  const waits = {
    "Try.of": (promise) => Try.of(() => promise),
    map: (promise) => Try.success().map(() => promise),
    flatMap: (promise) => Try.success().flatMap(() => promise.then(Try.success)),
    "a branch": (promise) => Try.all([Try.success(), Try.of(() => promise)]),
    "an acquire": (promise) =>
      Try.using(
        () => promise,
        Try.success,
        () => undefined,
      ),
  };
  for (const [name, waitFor] of Object.entries(waits)) {
    for (const settle of ["resolve", "reject"]) {
      it(`keeps the place of a promise in ${name} until it ${settle}s, in each enclosing bulkhead`, async () => {
        const [inner, outer, promise] = [counting(), counting(), deferred()];
        await abandon(waitFor(promise).pipe(inner, outer));
        expect([inner.stats.active, outer.stats.active]).to.eql([1, 1]);
        promise[settle]();
        await flush();
        expect([inner.stats.active, outer.stats.active]).to.eql([0, 0]);
      });
    }
  }

  it("gives the place back at once after a call that ends by itself, and counts nothing outside", async () => {
    const limit = counting();
    const call = Try.of(async () => 1).pipe(limit);
    expect(await call.map(() => limit.stats.active).get()).to.equal(0);
    await abandon(call.map(deferred));
    expect(limit.stats.active).to.equal(0);
  });

  it("starts a lazy thenable once", async () => {
    const then = sinon.spy((resolve) => resolve(7));
    const query = Try.of(() => ({ then })).pipe(counting(), counting());
    expect([await query.get(), then.callCount]).to.eql([7, 1]);
  });

  it("refuses what is no boolean", () => {
    expect(() => bulkhead({ concurrency: 1, countAbandoned: 1 })).to.throw(
      TypeError,
      "countAbandoned must be a boolean",
    );
  });
});
