import { once } from "node:events";
import { createReadStream } from "node:fs";
import { createServer, request } from "node:http";
import { createInterface } from "node:readline";
import { PassThrough, Readable } from "node:stream";
import { setTimeout as delay } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { expect } from "chai";
import sinon from "sinon";
import { left, right, stream, Stream, TimeoutError, Try } from "tryline";
import { virtualClock } from "tryline/testing";
import { deferred, flush, rejection } from "../../support/helpers.js";

const all = (stream, options) => stream.toArray().get(options);
const never = new Promise(() => {});

describe("Stream.from", () => {
  it("reads every kind of source, given as it is or by a function", async () => {
    const kinds = [
      () => ["a", "b"],
      () => "ab",
      () => new Set("ab"),
      function* () {
        yield* "ab";
      },
      async function* () {
        yield* "ab";
      },
      () => Readable.from(["a", "b"]),
      () => Readable.toWeb(Readable.from(["a", "b"])),
      () => Stream.from("ab"),
    ];
    for (const make of kinds) {
      for (const source of [make(), make, async () => make()])
        expect(await all(Stream.from(source))).to.eql(["a", "b"]);
    }
  });

  it("opens nothing until it is run, and opens afresh for each run", async () => {
    const make = sinon.spy(() => [1].values());
    const stream = Stream.from(make).map((n) => n + 1);
    const ending = stream.toArray();
    expect(make.callCount).to.equal(0);
    expect([await ending.get(), await ending.get(), make.callCount]).to.eql([[2], [2], 2]);
  });

  it("passes on items that are promises or undefined as they are", () => {
    const items = [never, undefined, null];
    expect(Stream.from(items).toArray().getSync()).to.have.ordered.members(items);
    expect(Stream.from(new Set(items)).toArray().getSync()).to.have.ordered.members(items);
  });

  it("fails a second run over a source that can be read once", async () => {
    for (const source of [[1].values(), Readable.from([1]), Readable.toWeb(Readable.from([1]))]) {
      const stream = Stream.from(source);
      await all(stream);
      expect((await rejection(all(stream))).message).to.match(/^Stream.from: an earlier run used up/);
    }
  });

  it("aborts its signal when the reader stops, fails or is cancelled, but not after the last item", async () => {
    let signal;
    const stream = Stream.from((context) => (({ signal } = context), [1, 2]));
    const wasAborted = async (ending) => (await ending.run({ clock: virtualClock() }), signal.aborted);
    expect(await wasAborted(stream.toArray())).to.equal(false);
    expect(await wasAborted(stream.take(1).toArray())).to.equal(true);
    expect(await wasAborted(stream.forEach(() => left("no")))).to.equal(true);
    expect(await wasAborted(stream.forEach(() => Try.sleep(9)).timeout(1))).to.equal(true);
    expect(signal.reason).to.be.instanceOf(TimeoutError);
  });

  it("aborts its signal when the source fails, or is a Stream that is cut short", async () => {
    const signals = [];
    const made = (source) => Stream.from(({ signal }) => (signals.push(signal), source));
    await made(new ReadableStream({ pull: (it) => it.error(new Error("broken")) }))
      .toArray()
      .run();
    await all(made(Stream.from([1, 2])).take(1));
    expect(signals.map(({ aborted }) => aborted)).to.eql([true, true]);
  });

  it("tells its function the time that is left", async () => {
    const stream = Stream.from(({ timeLeft }) => [timeLeft]);
    expect(await stream.toArray().timeout(70).get({ clock: virtualClock() })).to.eql([70]);
  });

  it("waits for a generator's cleanup, whose failure fails a run that would have succeeded", async () => {
    const failure = new Error("not closed");
    const stream = Stream.from(async function* () {
      try {
        yield* [1, 2];
      } finally {
        await flush().then(() => Promise.reject(failure));
      }
    });
    expect(await rejection(all(stream.take(1)))).to.equal(failure);
    expect(await rejection(all(stream.idleTimeout(1e6).take(1)))).to.equal(failure);
    const onSuppressed = sinon.spy();
    expect(await rejection(stream.forEach(() => left("no")).get({ onSuppressed }))).to.equal("no");
    expect(onSuppressed.args).to.eql([[failure]]);
  });

  it("has closed a generator that obeys its signal, and does not wait for one that is stuck", async () => {
    for (const [wait, expected] of [
      [(signal) => delay(1e6, 0, { signal }), true],
      [() => never, false],
    ]) {
      let isClosed = false;
      const stream = Stream.from(async function* ({ signal }) {
        try {
          yield await wait(signal);
        } finally {
          isClosed = true;
        }
      });
      const onSuppressed = sinon.spy();
      const error = await rejection(all(stream.idleTimeout(5), { clock: virtualClock(), onSuppressed }));
      expect([error.name, isClosed, onSuppressed.called]).to.eql(["TimeoutError", expected, false]);
    }
  });

  it("closes a web or Node stream in the middle of a read", async () => {
    const cancel = sinon.spy();
    const [web, node] = [new ReadableStream({ cancel }), new PassThrough()];
    for (const source of [web, node]) {
      const error = await rejection(all(Stream.from(source).idleTimeout(5), { clock: virtualClock() }));
      expect(error).to.be.instanceOf(TimeoutError);
    }
    expect([cancel.callCount, web.locked, node.destroyed]).to.eql([1, false, true]);
  });

  it("has closed a file before the result", async () => {
    let file;
    const open = ({ signal }) =>
      (file = createReadStream(fileURLToPath(import.meta.url), { highWaterMark: 8, signal }));
    expect(await all(Stream.from(open).take(1))).to.have.length(1);
    expect(file.closed).to.equal(true);
  });

  it("fails with a stream's own error, unless that came past the items that were wanted", async () => {
    const missing = () => createReadStream(new URL("missing", import.meta.url));
    expect(await rejection(all(Stream.from(missing)))).to.include({ code: "ENOENT" });
    const failure = new Error("broken");
    const failing = () => new ReadableStream({ start: (it) => it.enqueue(1), pull: (it) => it.error(failure) });
    expect(await rejection(all(Stream.from(failing)))).to.equal(failure);
    expect(await all(Stream.from(failing).peek(flush).take(1))).to.eql([1]);
  });

  it("leaves a server able to answer a request whose body it stopped reading", async () => {
    const server = createServer(async (incoming, response) => {
      const settled = await Stream.from(incoming).idleTimeout(5).toArray().run();
      response.writeHead(settled.ok ? 200 : 408).end();
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    const upload = request({ host: "127.0.0.1", port: server.address().port, method: "POST" });
    upload.write("start");
    const [{ statusCode }] = await once(upload, "response").finally(() => server.close().closeAllConnections());
    upload.on("error", () => {}).destroy();
    expect(statusCode).to.equal(408);
  });

  it("misses nothing that a source emits in a pause for fairness", async () => {
    const pausing = {
      now: () => 0,
      timer: () => () => {},
      random: () => 0,
      pause(budget) {
        budget.steps = 0;
        budget.isRested = !budget.isRested;
        return budget.isRested ? delay(2) : undefined;
      },
    };
    const paused = (stream) =>
      Stream.from(Array(40))
        .filter(() => false)
        .toArray()
        .flatMap(() => stream.toArray())
        .get({ clock: pausing });
    const missing = () => createReadStream(new URL("missing", import.meta.url));
    for (const stream of [Stream.from(missing), Stream.from([1]).flatMap(() => Stream.from(missing()))]) {
      expect(await rejection(paused(stream))).to.include({ code: "ENOENT" });
    }
    expect(await paused(Stream.from(() => createInterface(Readable.from(["a\nb\n"]))))).to.eql(["a", "b"]);
  });

  it("waits for the cleanup of another Stream's iterator, as Try.forEach does", async () => {
    for (const read of [(items) => Stream.from(items).toArray(), (items) => Try.forEach(items, right)]) {
      const release = sinon.spy();
      const items = stream([1], () => Try.sleep(Infinity).andFinally(() => delay(5).then(release)));
      await rejection(read(items).timeout(1).get({ clock: virtualClock() }));
      expect(release.callCount).to.equal(1);
    }
  });

  it("closes a source that arrives after a cancellation", async () => {
    const [opening, closed] = [deferred(), deferred()];
    await rejection(all(Stream.from(() => opening).idleTimeout(5), { clock: virtualClock() }));
    opening.resolve(new ReadableStream({ cancel: () => closed.resolve("closed") }));
    expect(await closed).to.equal("closed");
  });
});

describe("Stream.paginate", () => {
  it("loads a page only when its first item is wanted, and goes past empty pages and falsy cursors", async () => {
    const pages = new Map([
      [undefined, { items: [1, 2], next: 0 }],
      [0, { items: [], next: "" }],
      ["", { items: new Set([3]), next: null }],
    ]);
    const load = sinon.spy(async (cursor) => right(pages.get(cursor)));
    const stream = Stream.paginate(undefined, load);
    expect([await all(stream.take(2)), load.callCount]).to.eql([[1, 2], 1]);
    expect(await all(stream)).to.eql([1, 2, 3]);
  });

  it("names what is wrong with a page", async () => {
    const messageFor = async (page) => (await rejection(all(Stream.paginate(0, () => right(page))))).message;
    expect(await messageFor(3)).to.equal("Stream.paginate: a page must be { items, next }, but got 3");
    expect(await messageFor({ data: [] })).to.match(/a page's items must be an iterable, but got undefined/);
  });
});

describe("Stream.using", () => {
  it("holds its resource until the reader is done with the last item", async () => {
    const log = [];
    const acquire = () => ({ [Symbol.asyncDispose]: () => flush().then(() => log.push("released")) });
    await Stream.using(acquire, async () => Stream.from([1, 2, 3]))
      .take(2)
      .forEach((item) => flush().then(() => log.push(item)))
      .get();
    expect(log).to.eql([1, 2, "released"]);
  });

  it("releases when it is given no Stream", async () => {
    const release = sinon.spy();
    const error = await rejection(
      all(
        Stream.using(
          () => 1,
          () => [1],
          release,
        ),
      ),
    );
    expect([error.message, release.args]).to.eql([
      "Stream.using: what use gives must be a Stream, but got [Array]",
      [[1]],
    ]);
  });
});
