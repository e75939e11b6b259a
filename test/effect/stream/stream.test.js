import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import sinon from "sinon";
import { explain, left, reader, right, Stream, TimeoutError, toMermaid, toText, transaction, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { flush, heapUsed, rejection } from "../../support/helpers.js";
import { after, forever } from "../../support/steps.js";

describe("a Stream", () => {
  let clock, pulled, closed;
  beforeEach(() => ([clock, pulled, closed] = [virtualClock(), 0, 0]));

  const naturals = Stream.from(function* () {
    try {
      for (;;) yield pulled++;
    } finally {
      closed++;
    }
  });
  const all = (stream, options) => stream.toArray().get({ clock, ...options });
  /** Each number comes that many milliseconds after the one before was taken. */
  const spaced = (...waits) => Stream.from(waits).flatMap((ms) => after(ms, ms));
  const timed = (stream) => all(stream.map((item) => [item, clock.now()]));
  const failing = (...items) => Stream.from([...items.map(right), left("no")]).flatMap((step) => step);
  const untilFailure = (stream) => all(stream.recoverWith((error) => right(error)));

  describe("pulls", () => {
    it("no item that take does not want", async () => {
      expect([await all(naturals.take(0)), pulled]).to.eql([[], 0]);
      const evens = naturals.filter((n) => n % 2 === 0).idleTimeout(9);
      expect([await all(evens.take(2)), pulled, closed]).to.eql([[0, 2], 3, 1]);
    });

    it("no further ahead of a slow reader than its concurrency or its batch", async () => {
      const stages = [
        [(it) => it.map(async (n) => n), 1],
        [(it) => it.map(async (n) => n, { concurrency: 4 }), 4],
        [(it) => it.flatMap((n) => Stream.from([n, n]), { concurrency: 3, ordered: false }), 3],
        [(it) => it.batch({ size: 5 }), 5],
        [(it) => it.batch({ size: 5, within: 1 }), 5],
        [(it) => Stream.merge([it, it]), 2],
      ];
      for (const [stage, expected] of stages) {
        pulled = 0;
        await naturals
          .pipe(stage)
          .forEach(() => forever)
          .timeout(99)
          .run({ clock });
        expect(pulled, String(stage)).to.equal(expected);
      }
    });
  });

  describe("with concurrency", () => {
    it("gives results in order, or as they finish", async () => {
      const over = (options) => Stream.from([30, 10, 15]).flatMap((ms, index) => after(ms, index), options);
      expect([await all(over({ concurrency: 3 })), clock.now()]).to.eql([[0, 1, 2], 30]);
      expect(await all(over({ concurrency: 2, ordered: false }))).to.eql([1, 2, 0]);
    });

    it("keeps inner Streams whole, or interleaves them", async () => {
      const inner = Stream.from([spaced(3, 4), spaced(1, 5)]);
      expect(await all(inner.flatMap((it) => it, { concurrency: 2 }))).to.eql([3, 4, 1, 5]);
      expect(await all(inner.flatMap((it) => it, { concurrency: 2, ordered: false }))).to.eql([1, 3, 5, 4]);
      expect(await all(Stream.merge([spaced(3, 4), spaced(1, 5)]))).to.eql([1, 3, 5, 4]);
      expect(await all(Stream.merge([]))).to.eql([]);
    });

    it("lets endless merged Streams take turns", async () => {
      const items = await all(Stream.merge([naturals.map(() => "a"), naturals.map(() => "b")]).take(6));
      expect([items.join(""), closed]).to.eql(["ababab", 2]);
    });

    it("cancels the rest at a step's failure, and still hands on the results that were next in turn", async () => {
      const cleaned = sinon.spy();
      const steps = [right(0), after(1, 1), forever.andFinally(cleaned), after(2).flatMap(() => left("no")), right(4)];
      const slowlyRead = Stream.from(steps)
        .flatMap((step) => step, { concurrency: 5 })
        .peek(() => Try.sleep(10));
      expect([await untilFailure(slowlyRead), cleaned.callCount]).to.eql([[0, 1, "no"], 1]);
    });

    it("finishes the items in progress before the source's failure", async () => {
      expect(await untilFailure(failing(5, 3).flatMap((ms) => after(ms, ms), { concurrency: 4 }))).to.eql([5, 3, "no"]);
    });

    it("reports the source's failure when an earlier item's takes its place", async () => {
      const onSuppressed = sinon.spy();
      const stream = failing(1).flatMap(() => after(5).flatMap(() => left("first")), { concurrency: 2 });
      expect([await rejection(all(stream, { onSuppressed })), onSuppressed.args]).to.eql(["first", [["no"]]]);
    });

    it("leaves the signals of finished steps alone when the reader stops", async () => {
      const signals = naturals.flatMap(() => Try.of(({ signal }) => signal), { concurrency: 2 });
      expect((await all(signals.take(2))).map(({ aborted }) => aborted)).to.eql([false, false]);
    });

    it("runs forEach's steps that many at a time, and gives nothing", async () => {
      const ending = Stream.from([10, 10, 10, 10, 10]).forEach((ms) => after(ms, ms), { concurrency: 2 });
      expect([await ending.get({ clock }), clock.now()]).to.eql([undefined, 30]);
    });
  });

  it("fails forEach at any failed step, and peek only at a lazy one", async () => {
    for (const concurrency of [1, 2]) {
      expect(await rejection(naturals.forEach(async () => left("no"), { concurrency }).get())).to.equal("no");
    }
    expect(await all(naturals.peek(() => left("no")).take(1))).to.have.length(1);
    expect(await rejection(all(naturals.peek(() => Try.failure("no"))))).to.equal("no");
  });

  describe("batch", () => {
    it("goes out when it is full, when its first item has waited, and at the end", async () => {
      expect(await timed(spaced(1, 2, 3, 50, 4, 20).batch({ size: 3, within: 10 }))).to.eql([
        [[1, 2, 3], 6],
        [[50, 4], 66],
        [[20], 80],
      ]);
    });

    it("goes out before a failure", async () => {
      for (const within of [undefined, 10]) {
        expect(await untilFailure(failing(1, 2, 3).batch({ size: 2, within }))).to.eql([[1, 2], [3], "no"]);
      }
    });

    it("has no timer while it is empty", async () => {
      const reading = await spaced(1, Infinity).batch({ size: 9, within: 5 }).toReadableStream({ clock });
      expect(clock.pending).to.equal(0);
      await reading.cancel();
    });
  });

  describe("idleTimeout", () => {
    it("fails when the source takes that long over one item, once its cleanup has run", async () => {
      const slow = Stream.using(
        () => 0,
        () => spaced(9, 9, 11),
        () => Try.sleep(3),
      );
      const [first, second, error] = await untilFailure(slow.idleTimeout(10));
      expect([first, second, error.message, clock.now()]).to.eql([9, 9, "Timed out after 10 ms with no item", 31]);
      expect(error).to.be.instanceOf(TimeoutError);
    });

    it("does not count the reader's time, and has no timer meanwhile", async () => {
      const stream = spaced(9, 9)
        .idleTimeout(10)
        .map(() => clock.pending);
      expect(await all(stream.peek(() => Try.sleep(100)))).to.eql([0, 0]);
    });

    it("does not abort the signals of the reader's steps", async () => {
      const stream = spaced(1, 99)
        .idleTimeout(10)
        .flatMap(() => Try.of(({ signal }) => signal));
      expect((await untilFailure(stream))[0].aborted).to.equal(false);
    });

    it("cuts off a source that is busy and gives nothing", async () => {
      const error = await rejection(
        naturals
          .filter(() => false)
          .idleTimeout(5)
          .toArray()
          .get(),
      );
      expect([error.name, closed]).to.eql(["TimeoutError", 1]);
    });
  });

  describe("recoverWith", () => {
    it("is told how many items came, afresh in each run", async () => {
      const stream = failing("a", "b").recoverWith((error, delivered) => Stream.from([error, delivered]));
      expect([await all(stream), await all(stream)]).to.eql(Array(2).fill(["a", "b", "no", 2]));
    });

    it("sees neither the reader's failure nor a cancellation", async () => {
      const handler = sinon.spy();
      const stream = spaced(5).recoverWith(handler);
      expect(await rejection(stream.forEach(() => left("mine")).get({ clock }))).to.equal("mine");
      expect(await rejection(stream.toArray().timeout(1).get({ clock }))).to.be.instanceOf(TimeoutError);
      expect(handler.called).to.equal(false);
    });
  });

  describe("for await", () => {
    it("throws a failure after the items before it, and closes the source at a break", async () => {
      const items = [];
      const loop = async () => {
        for await (const item of failing(1, 2)) items.push(item);
      };
      expect([await rejection(loop()), items]).to.eql(["no", [1, 2]]);
      for await (const item of naturals) if (item === 2) break;
      expect([pulled, closed]).to.eql([3, 1]);
    });

    it("names the function that looped in the stack of an error of the library's", async () => {
      async function readTokens() {
        for await (const item of spaced(Infinity).idleTimeout(1)) expect.fail(item);
      }
      expect((await rejection(readTokens())).stack).to.contain("at async readTokens");
    });
  });

  describe("toReadableStream", () => {
    it("resolves at the first item, and reads on only when asked", async () => {
      const web = (await naturals.toReadableStream()).getReader();
      expect([await web.read(), await flush(), pulled]).to.eql([{ done: false, value: 0 }, undefined, 1]);
      await web.cancel();
      expect(closed).to.equal(1);
    });

    it("resolves at the end of an empty Stream, and rejects at a failure before the first item", async () => {
      expect((await (await Stream.from([]).toReadableStream()).getReader().read()).done).to.equal(true);
      expect(await rejection(failing().toReadableStream())).to.equal("no");
      expect((await rejection(naturals.toReadableStream({ signal: 1 }))).message).to.match(/signal must be/);
    });

    it("errors the web stream at a later failure", async () => {
      const web = (await failing(1).toReadableStream()).getReader();
      expect([(await web.read()).value, await rejection(web.read())]).to.eql([1, "no"]);
    });

    it("cancels a read in progress, and waits for the cleanup", async () => {
      const release = sinon.spy();
      const stream = Stream.using(
        () => 0,
        () => spaced(0, Infinity),
        () => flush().then(release),
      );
      const web = (await stream.toReadableStream()).getReader();
      await web.read();
      const pending = web.read();
      await flush();
      await web.cancel();
      expect([(await pending).done, release.callCount]).to.eql([true, 1]);
    });

    it("does not pass for empty when its one item is lost to a cancellation", async () => {
      const controller = new AbortController();
      const ends = { commit: () => (controller.abort("stop"), flush()), rollback() {} };
      const stream = Stream.from([1, 2]).flatMap((n) => transaction(() => n, right, ends));
      expect(await rejection(stream.take(1).toReadableStream({ signal: controller.signal }))).to.equal("stop");
    });

    it("stops at its signal although nobody reads", async () => {
      const controller = new AbortController();
      await naturals.toReadableStream({ signal: controller.signal });
      controller.abort();
      await flush();
      expect(closed).to.equal(1);
    });
  });

  describe("runs on the one interpreter:", () => {
    it("its steps have the run's environment, and its callbacks the run's async context", async () => {
      const storage = new AsyncLocalStorage();
      const stream = spaced(1, 2)
        .flatMap(() => reader((env) => env), { concurrency: 2 })
        .batch({ size: 9, within: 1 })
        .flatMap((items) => Stream.from(items))
        .map((env) => env + storage.getStore());
      const results = ["x", "y"].map((id) => storage.run(id, () => stream.toArray().provide("env ").get()));
      expect(await Promise.all(results)).to.eql([Array(2).fill("env x"), Array(2).fill("env y")]);
    });

    it("an endless one hands the event loop back", async () => {
      for (const stream of [naturals, naturals.map(async (n) => n, { concurrency: 2 })]) {
        const controller = new AbortController();
        setImmediate(() => controller.abort("stop"));
        expect(await rejection(stream.forEach(() => {}).get({ signal: controller.signal }))).to.equal("stop");
      }
    });

    it("a long pipeline or a deep recursion costs no stack", () => {
      const stages = [
        (it) => it.map((n) => n + 1),
        (it) => it.flatMap(right).filter(Boolean),
        (it) => it.take(2).named("part"),
        (it) => it.batch({ size: 1 }).flatMap(Stream.from),
      ];
      let long = Stream.from([0]);
      for (let index = 0; index < 40_000; index++) long = stages[index % 4](long);
      const deep = (n) =>
        n === 0
          ? Stream.from([0])
          : Stream.from([n - 1])
              .flatMap(deep)
              .map((sum) => sum + 1);
      expect([long.toArray().getSync(), deep(30_000).toArray().getSync()]).to.eql([[10_000], [30_000]]);
    });

    const again = () => failing(1).recoverWith(again);
    const LONG_RUNS = {
      "ten million items": [1e7, naturals.map((n) => [n]).filter(Boolean)],
      "inner Streams": [2e5, naturals.batch({ size: 2 }).flatMap(Stream.from)],
      "concurrent and timed stages": [
        1e5,
        Stream.merge([naturals.map(async (n) => [n], { concurrency: 8 })])
          .batch({ size: 1, within: 9 })
          .idleTimeout(1e6),
      ],
      pages: [2e5, Stream.paginate(0, (page) => right({ items: [page], next: page + 1 }))],
      "recovery after recovery": [5e4, again()],
    };
    for (const [title, [count, stream]] of Object.entries(LONG_RUNS)) {
      it(`the heap stays flat over ${title}`, async () => {
        const heaps = [];
        const weigh = (_, index) =>
          (index === count / 10 || index === count - 1) && heapUsed().then((bytes) => heaps.push(bytes));
        await stream.take(count).forEach(weigh).get();
        expect(heaps[1] - heaps[0]).to.be.below(1e6);
      });
    }
  });

  it("prints, by itself and under its ending", () => {
    const parse = (text) => text;
    const stream = Stream.merge([Stream.from([]).map(parse), Stream.paginate(0, right).named("pages")]).take(3);
    const text = [
      "Stream.merge",
      "├─ Stream.from",
      "│  map(parse)",
      "└─ Stream.paginate(right) → unknown",
      "   named(pages)",
      "take(3)",
    ].join("\n");
    expect([toText(stream), toText(stream.toArray().timeout(5))]).to.eql([text, `${text}\ntoArray\ntimeout(5)`]);
    expect(toMermaid(stream)).to.contain('"take(3)"');
  });

  it("labels its own failures and what a timeout cut off, but not the reader's failures", async () => {
    const explained = async (ending) => explain(await ending.run({ clock }));
    expect(await explained(failing().named("rows").toArray())).to.contain("rows");
    expect(await explained(spaced(9).named("rows").idleTimeout(1).toArray())).to.contain("rows");
    expect(await explained(naturals.named("rows").forEach(() => left("no")))).not.to.contain("rows");
  });

  it("refuses bad arguments, and names them", async () => {
    const calls = {
      "Stream.from: source must be an iterable": () => Stream.from(Promise.resolve([])),
      "or a function that gives one, but got [Object]": () => Stream.from(Try.success([])),
      "Stream.paginate: callback must be a function": () => Stream.paginate(0),
      "Stream.using: use must be a function": () => Stream.using(right),
      "Stream.merge: streams must be an array": () => Stream.merge(naturals),
      "Stream.merge: streams[1] must be a Stream": () => Stream.merge([naturals, [1]]),
      "map: concurrency must be a whole number": () => naturals.map(right, { concurrency: 0 }),
      "flatMap: ordered must be true or false": () => naturals.flatMap(right, { ordered: "no" }),
      "take: count must be a whole number": () => naturals.take(1.5),
      "batch: options must be an object": () => naturals.batch(5),
      "batch: size must be a whole number": () => naturals.batch({ within: 5 }),
      "batch: within must be a number": () => naturals.batch({ size: 5, within: NaN }),
      "idleTimeout: ms must be a number": () => naturals.idleTimeout("1s"),
      "named: label must be a string": () => naturals.named(),
    };
    for (const [message, call] of Object.entries(calls)) expect(call).to.throw(message);
    for (const method of "map flatMap filter peek takeWhile scan recoverWith forEach reduce pipe".split(" ")) {
      expect(() => naturals[method](1)).to.throw(TypeError, new RegExp(`^${method}: \\w+ must be a function`));
    }
    expect((await rejection(all(naturals.flatMap((n) => [n])))).message).to.match(/^flatMap: .*Stream.from/);
    expect((await rejection(all(Stream.from(() => 1)))).message).to.match(/what its function gives must be/);
  });
});
