import { expect } from "chai";
import sinon from "sinon";
import { left, right, stream, Try } from "tryline";
import { fakeTime, flush, rejection } from "../../support/helpers.js";
import { after, forever } from "../../support/steps.js";

async function collect(items, into = []) {
  for await (const item of items) into.push(item);
  return into;
}

describe("stream", () => {
  let pulled;
  let closed;
  beforeEach(() => ([pulled, closed] = [0, false]));

  function* endless() {
    try {
      for (;;) yield pulled++;
    } finally {
      closed = true;
    }
  }

  it("gives no result after an abort, even if a later item had already failed", async () => {
    const controller = new AbortController();
    const results = stream([right(1), right(2), left("no")], (step) => step, {
      concurrency: 3,
      signal: controller.signal,
    });
    const reading = results[Symbol.asyncIterator]();
    expect((await reading.next()).value).to.equal(1);
    await flush();
    controller.abort();
    expect(await rejection(reading.next())).to.equal("no");
  });

  it("gives results in input order, or as they finish, afresh for each loop", async () => {
    const clock = fakeTime();
    const over = (options) => stream([30, 10, 15], (ms, index) => after(ms, index), options);
    const ordered = over({ concurrency: 3 });
    const results = Promise.all([ordered, ordered, over({ concurrency: 2, ordered: false })].map((it) => collect(it)));
    await clock.tickAsync(30);
    expect(await results).to.eql([
      [0, 1, 2],
      [0, 1, 2],
      [1, 2, 0],
    ]);
  });

  it("gives nothing for empty input", async () => {
    expect(await collect(stream([], right))).to.eql([]);
  });

  it("pulls nothing until it is read, and at most concurrency items ahead of the reader", async () => {
    const iterator = stream(endless(), right, { concurrency: 3 })[Symbol.asyncIterator]();
    const counts = [];
    for (let read = 0; read < 3; read++) {
      await flush();
      counts.push(pulled);
      await iterator.next();
    }
    expect(counts).to.eql([0, 3, 4]);
    await iterator.return();
  });

  it("buffers a bounded number behind one slow item", async () => {
    const iterator = stream(endless(), (n) => (n === 0 ? forever : right(n)), { concurrency: 4 })[
      Symbol.asyncIterator
    ]();
    const pending = iterator.next();
    await flush();
    expect(pulled).to.equal(4);
    expect([await iterator.return(), await pending]).to.eql(Array(2).fill({ done: true, value: undefined }));
  });

  it("answers several next() calls made at once, in order", async () => {
    const iterator = stream([1, 2], right)[Symbol.asyncIterator]();
    const results = await Promise.all([iterator.next(), iterator.next(), iterator.next()]);
    expect(results.map(({ value, done }) => value ?? done)).to.eql([1, 2, true]);
  });

  it("cancels what is running on break, and waits for the cleanup", async () => {
    const cleaned = [];
    const work = (n) => (n === 0 ? Try.of(flush) : forever).andFinally(() => flush().then(() => cleaned.push(n)));
    for await (const first of stream(endless(), work, { concurrency: 3 })) if (first === undefined) break;
    expect([cleaned.sort(), closed]).to.eql([[0, 1, 2], true]);
  });

  it("starts nothing when it is closed before it is read", async () => {
    const iterator = stream(endless(), right)[Symbol.asyncIterator]();
    await iterator.return();
    expect([(await iterator.next()).done, pulled]).to.eql([true, 0]);
  });

  it("gives the results before a failure, then throws it once", async () => {
    const failing = stream(endless(), (n) => (n < 2 ? right(n) : left("no")), { concurrency: 5 });
    const iterator = failing[Symbol.asyncIterator]();
    const results = [];
    expect(await rejection(collect({ [Symbol.asyncIterator]: () => iterator }, results))).to.equal("no");
    expect([results, closed, (await iterator.next()).done]).to.eql([[0, 1], true, true]);
  });

  it("throws the signal's reason, and gives no more results", async () => {
    const controller = new AbortController();
    const iterator = stream(endless(), right, { concurrency: 5, signal: controller.signal })[Symbol.asyncIterator]();
    await iterator.next();
    controller.abort("stop");
    expect([await rejection(iterator.next()), closed]).to.eql(["stop", true]);
    const callback = sinon.spy();
    expect(await rejection(collect(stream([1], callback, { signal: controller.signal })))).to.equal("stop");
    expect(callback.called).to.equal(false);
  });
});
