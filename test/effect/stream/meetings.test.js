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
