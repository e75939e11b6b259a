import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import { batched, NoSuchElementException, right, toText, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { flush } from "../../support/helpers.js";
import { after, begin, failAfter, forever, watching } from "../../support/steps.js";

const double = (keys) => keys.map((key) => key * 2);

describe("batched", () => {
  let clock;
  let batches;
  beforeEach(() => {
    clock = virtualClock();
    batches = [];
  });
  const recording = (options, load = (keys) => right(double(keys))) =>
    batched((keys) => (batches.push([...keys]), load(keys)), options);
  const settle = async (steps) =>
    (await Try.allSettled(steps).get({ clock })).map((each) => (each.ok ? each.value : each.error));

  // On the real clock, Try.all of one loader's keys waits in a single fiber. The virtual clock gives each its own.
  for (const [which, options] of Object.entries({ real: () => ({}), virtual: () => ({ clock }) })) {
    describe(`under Try.all, on the ${which} clock`, () => {
      it("gives an array or a record, and shares the batch with other callers", async () => {
        const one = recording();
        const asked = [Try.all([1, 2, 1].map(one)), one(3), Try.all({ a: one(3), b: one(4) })];
        expect(await Try.all(asked).get(options())).to.eql([[2, 4, 2], 6, { a: 6, b: 8 }]);
        expect([batches, one.stats.calls]).to.eql([[[1, 2, 3, 4]], 6]);
      });

      it("fails with the first key that is missing, or with the loader's failure", async () => {
        const sparse = recording({}, () => right(new Map([[1, "a"]])));
        expect((await Try.all([1, 2, 3].map(sparse)).run(options())).error.message).to.match(/no value for 2$/);
        const failing = recording({}, () => Try.failure("down"));
        expect((await Try.all([1, 2].map(failing)).run(options())).error).to.equal("down");
      });

      it("keeps to size and concurrency, and tells loaders apart", async () => {
        const [small, other] = [recording({ size: 3 }), recording()];
        await Try.all([Try.all([1, 2].map(small)), Try.all([3, 4].map(small))]).get(options());
        await Try.all([5, 6].map(other), { concurrency: 1 }).get(options());
        await Try.all([small(7), other(8)]).get(options());
        expect(batches).to.eql([[1, 2, 3], [4], [5], [6], [7], [8]]);
      });

      it("loads none of the keys of one that has left", async () => {
        const one = recording();
        const left = Try.race([Try.all([1, 2].map(one)), Try.of(async () => "first")]);
        expect(await Try.all([one(3), left]).get(options())).to.eql([6, "first"]);
        expect(batches).to.eql([[3]]);
      });
    });
  }

  it("loads the keys of one turn in one call, each once, across runs and awaits", async () => {
    const one = recording();
    one(9);
    const late = (async () => {
      for (let hop = 0; hop < 20; hop++) await undefined;
      return one(3).get();
    })();
    expect(await Promise.all([Try.all([1, 2, 1].map(one)).get(), one(2).get(), late])).to.eql([[2, 4, 2], 4, 6]);
    expect(await one(1).get()).to.equal(2);
    expect([batches, one.stats]).to.eql([[[1, 2, 3], [1]], { calls: 6, batches: 2, keys: 4 }]);
  });

  it("keeps a fan-out in one call although its run pauses for fairness", async () => {
    const keys = Array.from({ length: 20_000 }, (_, key) => key);
    for (const options of [{}, { clock }]) {
      const one = recording();
      const values = await Try.all(keys.map((key) => one(key).timeout(60_000))).get(options);
      expect([values.at(-1), one.stats.batches]).to.eql([39_998, 1]);
    }
  });

  it("is not held up by a branch that never stops working", async () => {
    const spin = () => Try.success().flatMap(spin);
    expect(await Try.race([recording()(1), spin()]).get()).to.equal(2);
  });

  it("sends a full batch at once, and waits `within` from the first key for the rest", async () => {
    const one = recording({ size: 2, within: 10 });
    const at = (ms, key) => after(ms).flatMap(() => one(key).map(() => clock.now()));
    expect(await settle([at(0, 1), at(1, 1), at(2, 2), at(3, 3), at(20, 4)])).to.eql([2, 2, 2, 13, 30]);
    expect([batches, clock.pending]).to.eql([[[1, 2], [3], [4]], 0]);
    expect(await settle([1, 2].map(recording({ size: 1 })))).to.eql([2, 4]);
  });

  it("fails only the callers of a key that the Map lacks", async () => {
    const one = recording({}, async () => right(new Map(Object.entries({ a: undefined, extra: 1 }))));
    const [found, lacking] = await settle(["a", "b"].map(one));
    expect(found).to.equal(undefined);
    expect(lacking).to.be.instanceOf(NoSuchElementException);
    expect(lacking.message).to.equal('batched: the batch has no value for "b"');
  });

  it("fails all callers when the load fails, or gives what cannot be shared out", async () => {
    const cases = [
      [() => failAfter(1, new Error("down")), "down"],
      [() => right([1]), "batched: the length of the loader's array must be 2, as for its keys, but got 1"],
      [() => right({ 1: 1 }), "batched: the loader's value must be a Map or an array, but got [Object]"],
      [(keys) => right(keys.sort()), "batched: the loader changed its array of keys. Change a copy, or give a Map"],
    ];
    for (const [load, message] of cases) {
      expect((await settle([2, 1].map(batched(load)))).map((error) => error.message)).to.eql([message, message]);
    }
  });

  it("leaves out the keys whose callers have left, and sends nothing for nobody", async () => {
    const one = recording({ within: 10 });
    const results = await settle([one(1).timeout(5), one(2).timeout(5), one(2)]);
    expect(results.map((each) => each.name ?? each)).to.eql(["TimeoutError", "TimeoutError", 4]);
    await settle([one(3).timeout(5)]);
    const atOnce = begin(recording()(4));
    atOnce.abort();
    await atOnce;
    await flush();
    expect([batches, clock.pending, await one(5).get({ clock })]).to.eql([[[2], [5]], 0, 10]);
  });

  it("cancels the load when all have left, and the last waits for its cleanup", async () => {
    const signals = [];
    const one = batched(() =>
      watching(signals)
        .flatMap(() => forever)
        .andFinally(() => Try.sleep(5)),
    );
    const leaveAt = (ms) =>
      one(ms)
        .timeout(ms)
        .recover(() => [clock.now(), signals[0].aborted]);
    expect(await settle([10, 20].map(leaveAt))).to.eql([
      [10, false],
      [25, true],
    ]);
  });

  it("loads in its first caller's async context, and answers each caller in its own", async () => {
    const storage = new AsyncLocalStorage();
    for (const options of [{}, { size: 2 }, { within: 5 }]) {
      const one = batched((keys) => right(keys.map(() => storage.getStore())), options);
      const ask = (key) => one(key).map((loadedIn) => loadedIn + storage.getStore());
      const runs = ["a", "b"].map((key) => storage.run(key, () => ask(key).get({ clock })));
      expect(await Promise.all(runs)).to.eql(["aa", "ab"]);
    }
  });

  it("lets a loader ask for other keys, a level at a time", async () => {
    const depth = recording({}, (keys) => Try.all(keys.map((n) => (n ? depth(n - 1).map((d) => d + 1) : right(0)))));
    expect([await settle([2, 1].map(depth)), batches]).to.eql([
      [2, 1],
      [[2, 1], [1, 0], [0]],
    ]);
  });

  it("prints, and names a bad argument", () => {
    expect(toText(batched(double)(1))).to.include("batched(double) → unknown");
    expect(() => batched()).to.throw(TypeError, "batched: load must be a function");
    expect(() => batched(right, { size: 0 })).to.throw(RangeError, "batched: size must be a whole number of at least");
    expect(() => batched(right, { within: Infinity })).to.throw(RangeError, "batched: within must be a finite number");
    expect(() => batched(right)({})).to.throw(TypeError, "batched: key must be a primitive");
  });
});
