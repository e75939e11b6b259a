import { expect } from "chai";
import { batched, cache, Stream, transaction, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { heapUsed } from "../../support/helpers.js";

describe("a Stream, where it meets other features,", () => {
  const committing = (commit, value) =>
    transaction(
      () => "tx",
      () => Try.success(value),
      { commit, rollback() {} },
    );

  it("reports a commit that fails in an item which is no longer wanted", async () => {
    const conflict = committing(() => Try.sleep(10).flatMap(() => Try.failure("conflict")));
    for (const first of [Try.failure("first"), Try.success()]) {
      for (const second of [conflict, conflict.either()]) {
        const suppressed = [];
        await Stream.from([Try.sleep(2).flatMap(() => first), second])
          .flatMap((step) => step, { concurrency: 2 })
          .take(1)
          .toArray()
          .run({ clock: virtualClock(), onSuppressed: (error) => suppressed.push(error) });
        expect(suppressed).to.eql(["conflict"]);
      }
    }
  });

  describe("under a deadline that passes during a commit,", () => {
    let commits, clock;
    beforeEach(() => ([commits, clock] = [0, virtualClock()]));
    const save = (item) => committing(() => Try.sleep(10).peek(() => commits++), item);

    it("gives its value if nothing else is left to do", async () => {
      const one = Stream.from([1]).flatMap(save);
      const chains = [
        Stream.from([1, 1]).flatMap(save, { concurrency: 2 }).take(2).toArray().timeout(5),
        Stream.from([1, 1]).flatMap(save, { concurrency: 3 }).idleTimeout(5).toArray(),
        Stream.from([1, 1]).idleTimeout(50).batch({ size: 2, within: 1 }).flatMap(save).toArray().timeout(5),
        Stream.merge([one, one]).toArray().timeout(5),
      ];
      for (const chain of chains) expect((await chain.get({ clock })).flat()).to.eql([1, 1]);
      expect(clock.pending).to.equal(0);
    });

    it("times out as the commit ends if more is to come, and begins no other transaction", async () => {
      const endless = Stream.from(function* () {
        for (;;) yield 1;
      });
      const stalled = Stream.from([Try.success(1), Try.sleep(1_000)]).flatMap((step) => step);
      const chains = [
        [2, endless.flatMap(save, { concurrency: 2 }).toArray()],
        [1, endless.idleTimeout(50).forEach(save)],
        [1, endless.idleTimeout(50).forEach((item, index) => index === 0 && save(item))],
        [1, stalled.idleTimeout(5_000).forEach(save)],
      ];
      for (const [expected, chain] of chains) {
        [commits, clock] = [0, virtualClock()];
        const { error } = await chain.timeout(5).run({ clock });
        expect([error.name, error.retryable, commits, clock.now()]).to.eql(["TimeoutError", false, expected, 10]);
      }
    });
  });

  it("keeps a flat heap in a cache's load, over many batches", async () => {
    const row = batched((ids) => Try.success(ids.map(() => new Array(500).fill(0))), { size: 10 });
    const heaps = [];
    const total = cache(() =>
      Stream.from(new Array(6_000).keys())
        .flatMap(row, { concurrency: 10 })
        .forEach(async (_, index) => index % 5_000 === 500 && heaps.push(await heapUsed())),
    );
    await total().get();
    expect(heaps[1] - heaps[0]).to.be.below(4e6);
  });
});
