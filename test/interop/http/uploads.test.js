import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { createReadStream, mkdtempSync, openAsBlob, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { expect } from "chai";
import sinon from "sinon";
import { circuitBreaker, right, Stream, Try } from "tryline";
import { Agent } from "undici";
import { deferred, flush, rejection } from "../../support/helpers.js";
import { atEnd, client, manualClock, onEachTransport, refusing, serve } from "./server.js";

const CHUNK = Buffer.alloc(16_384, "x");

/** A server that does not read the body first. */
async function hasty(handle) {
  const arrived = deferred();
  const server = createServer((request, response) => arrived.resolve(handle(response, request)));
  await once(server.listen(0, "127.0.0.1"), "listening");
  atEnd(() => server.close().closeAllConnections());
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, api: client().create({ baseUrl: origin }), arrived };
}

function fileOf(contents) {
  const folder = mkdtempSync(join(tmpdir(), "tryline-upload-"));
  atEnd(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "file"), contents);
  return join(folder, "file");
}

/** Sources that are longer than any socket's buffers, and take a moment to close. Each says whether it is open. */
const SOURCES = {
  "a generator with no I/O"() {
    let isOpen = false;
    async function* body() {
      isOpen = true;
      try {
        for (;;) yield CHUNK;
      } finally {
        await sleep(2);
        isOpen = false;
      }
    }
    return { body: body(), isOpen: () => isOpen };
  },
  "an iterator"() {
    let isOpen = true;
    const iterator = {
      next: async () => ({ value: CHUNK }),
      return: () => sleep(2).then(() => ({ done: !(isOpen = false) })),
    };
    return { body: { [Symbol.asyncIterator]: () => iterator }, isOpen: () => isOpen };
  },
  "a web stream"() {
    let isOpen = true;
    const cancel = () => sleep(2).then(() => void (isOpen = false));
    return { body: new ReadableStream({ pull: (stream) => stream.enqueue(CHUNK), cancel }), isOpen: () => isOpen };
  },
  "a Node stream that waits for data"() {
    const body = new Readable({ read() {}, destroy: (error, done) => setTimeout(done, 2, error) });
    body.push(CHUNK);
    return { body, isOpen: () => !body.closed };
  },
  "a file"() {
    const body = createReadStream(fileOf(Buffer.alloc(2 ** 25)));
    return { body, isOpen: () => !body.closed };
  },
};

/** A clock whose timers never fire unless told to, so that no wait for a source is cut short on a slow machine. */
const run = (step, options) => step.run({ clock: manualClock(), ...options });

/** Ways for an upload to end early. Each gives the run's result. */
const ENDINGS = {
  async timeout(body) {
    const { api, arrived } = await hasty(() => {});
    const clock = manualClock();
    const result = api.put("/", { body, timeout: 200 }).run({ clock });
    await arrived;
    clock.fire();
    expect((await result).error.name).to.equal("TimeoutError");
  },
  async cancellation(body) {
    const controller = new AbortController();
    const { api } = await hasty(() => controller.abort());
    expect(await run(api.put("/", { body }), { signal: controller.signal })).to.include({ cancelled: true });
  },
  async "early reply"(body) {
    const { api } = await hasty((response) => response.writeHead(200).write("early"));
    expect(await run(api.put("/", { body }).response(() => right(1)))).to.include({ value: 1 });
  },
  async "early refusal"(body) {
    const { api } = await hasty((response) => response.writeHead(413).end());
    expect(await run(api.put("/", { body }))).to.include({ ok: false });
  },
  async "cut connection"(body) {
    const { api } = await hasty((response) => response.destroy());
    expect((await run(api.put("/", { body }))).error.name).to.equal("NetworkError");
  },
  async "refused connection"(body) {
    expect((await run(client().put(await refusing(), { body }))).error.code).to.equal("ECONNREFUSED");
  },
  async "middleware that sends nothing"(body) {
    const { api } = await serve();
    expect(await run(api.put("/", { body, middleware: [() => new Response("kept")] }).text())).to.include({
      value: "kept",
    });
  },
};

onEachTransport("http uploads", () => {
  for (const [kind, open] of Object.entries(SOURCES)) {
    it(`closes ${kind} before the run ends, however it ends`, async () => {
      for (const [ending, end] of Object.entries(ENDINGS)) {
        for (const wrap of [(body) => body, (body) => () => body]) {
          const { body, isOpen } = open();
          await end(wrap(body));
          expect(isOpen(), ending).to.equal(false);
        }
      }
    });
  }

  it("closes a stream that no attempt comes to send", async () => {
    const { api, requests } = await serve();
    for (const [url, options] of [
      ["/:missing", {}],
      ["/", { policies: [() => Try.failure("shed")] }],
      ["/", { headers: () => Promise.reject(new Error("no token")) }],
    ]) {
      const { body, isOpen } = SOURCES["a file"]();
      expect(await run(api.put(url, { ...options, body }))).to.include({ ok: false });
      expect(isOpen()).to.equal(false);
    }
    expect(requests).to.eql([]);
  });

  it("closes a stream that its function gives too late", async () => {
    const [{ api }, made, clock] = [await serve(), deferred(), manualClock()];
    const result = api.put("/", { body: () => made }).run({ clock });
    await flush();
    clock.fire();
    await result;
    const body = new Readable({ read() {} });
    made.resolve(body);
    await flush();
    expect(body.destroyed).to.equal(true);
  });

  it("reads no more once the run has ended, and lets a timeout end a source that the server keeps up with", async () => {
    const { api } = await hasty((_, request) => request.resume());
    for (const chunk of [CHUNK, Buffer.alloc(0)]) {
      let reads = 0;
      async function* body() {
        for (; ; reads++) yield chunk;
      }
      expect((await rejection(api.put("/", { body, timeout: 50 }).get())).name).to.equal("TimeoutError");
      const atTheEnd = reads;
      await sleep(20);
      expect(reads).to.equal(atTheEnd);
    }
  });

  it("reads a source in its own run's async context, also on a connection that another run opened", async () => {
    const [{ origin }, store] = [await serve((response, { body }) => response.end(body)), new AsyncLocalStorage()];
    const dispatcher = new Agent({ connections: 1 });
    atEnd(() => dispatcher.close());
    async function* body() {
      for (let count = 0; count < 2; count++) yield store.getStore();
    }
    const request = client(dispatcher).put(origin, { body }).text();
    expect(await Promise.all([..."abc"].map((id) => store.run(id, () => request.get())))).to.eql(["aa", "bb", "cc"]);
  });

  it("reads a Stream afresh for each attempt", async () => {
    const { api, requests } = await serve((response, _, number) => response.writeHead(number % 2 ? 503 : 200).end());
    const stream = Stream.from(["a", "b"]);
    for (const body of [stream, () => stream]) await api.put("/", { body, retry: { delay: 0 } }).get();
    expect(requests.map(({ body }) => String(body))).to.eql(["ab", "ab", "ab", "ab"]);
  });

  it("waits for a Stream's cleanup to its end, even if it was busy", async () => {
    const [controller, released] = [new AbortController(), sinon.fake()];
    const { api } = await hasty(() => controller.abort());
    const stalling = () => Stream.from([0, Infinity]).flatMap((ms) => Try.sleep(ms).map(() => CHUNK));
    const body = Stream.using(
      () => 1,
      stalling,
      () => sleep(400).then(released),
    );
    expect(await api.put("/", { body }).run({ signal: controller.signal })).to.include({ cancelled: true });
    expect(released.callCount).to.equal(1);
  });

  it("does not wait for ever for a generator that is stuck", async () => {
    const { api } = await hasty(() => {});
    async function* body() {
      yield CHUNK;
      await new Promise(() => {});
    }
    expect((await rejection(api.put("/", { body, timeout: 50 }).get())).name).to.equal("TimeoutError");
  });

  it("fails with the very error of a source, once, and no breaker counts it", async () => {
    const { api, requests } = await serve();
    const breaker = circuitBreaker({ failures: 1 });
    const send = (body) => rejection(api.put("/", { body, retry: 2 }).pipe(breaker).retry({ delay: 0 }).get());

    const missing = sinon.fake(() => createReadStream(`${fileOf("")}.missing`));
    const error = await send(missing);
    expect(error).to.equal(missing.firstCall.returnValue.errored).and.include({ code: "ENOENT" });
    expect(error).to.not.have.any.keys("transient", "retryable");

    const own = Object.assign(new Error("disk"), { code: "ECONNRESET", transient: true, retryable: true });
    const failing = sinon.fake(async function* () {
      yield CHUNK;
      throw own;
    });
    expect(await send(failing)).to.equal(own);
    expect(await send(() => new ReadableStream({ pull: (stream) => stream.error(own) }))).to.equal(own);
    expect([missing.callCount, failing.callCount, breaker.state]).to.eql([1, 1, "closed"]);
    // The server never takes a part for the whole.
    await Promise.all(requests.map(({ closed }) => closed));
    expect(requests.filter(({ body }) => body)).to.eql([]);
  });

  it("keeps the error of a stream that fails while the headers are being made", async () => {
    const { api } = await serve();
    const body = createReadStream(`${fileOf("")}.missing`);
    const headers = () => new Promise((resolve) => body.on("close", resolve));
    expect(await rejection(api.put("/", { body, headers }).get())).to.include({ code: "ENOENT" });
  });

  it("keeps the error of a stream that fails before its request is run", async () => {
    const body = createReadStream(`${fileOf("")}.missing`);
    const request = (await serve()).api.put("/", { body });
    await new Promise((resolve) => body.on("close", resolve));
    expect(await rejection(request.get())).to.include({ code: "ENOENT" });
  });

  it("waits for a Node stream to close when it is cancelled just as that ends", async () => {
    const { api } = await serve();
    const controller = new AbortController();
    const body = new Readable({
      read: () => setImmediate(() => (body.push(null), controller.abort())),
      destroy: (error, done) => setTimeout(done, 10, error),
    });
    const { cancelled } = await api.put("/", { body }).run({ signal: controller.signal });
    expect([cancelled, body.closed]).to.eql([true, true]);
  });

  it("opens no new source for a middleware that sends after the run was cancelled", async () => {
    const { api } = await serve();
    const [controller, ended, sent] = [new AbortController(), deferred(), deferred()];
    const body = sinon.fake(() => Readable.from(["chunk"]));
    async function late(request, next) {
      controller.abort();
      await ended;
      sent.resolve(next(request));
      return sent;
    }
    await api.put("/", { body, middleware: [late] }).run({ signal: controller.signal });
    ended.resolve();
    expect([(await rejection(sent)).name, body.callCount]).to.eql(["AbortError", 1]);
  });

  it("does not blame the server for a file that has changed under its Blob", async () => {
    const { api } = await serve();
    const file = fileOf("before");
    const body = await openAsBlob(file);
    writeFileSync(file, "and after");
    expect((await rejection(api.put("/", { body }).get())).name).to.equal("NotReadableError");
  });

  it("reports a source that fails to close, beside the run's own failure", async () => {
    const { api } = await hasty((response) => response.destroy());
    const [error, onSuppressed] = [new Error("cannot close"), sinon.fake()];
    const body = new ReadableStream({ pull: (stream) => stream.enqueue(CHUNK), cancel: () => Promise.reject(error) });
    expect((await run(api.put("/", { body }), { onSuppressed })).error.name).to.equal("NetworkError");
    expect(onSuppressed.args).to.eql([[error]]);
  });

  it("sends text, buffers and a buffer that is filled again, and refuses any other chunk", async () => {
    const { api, requests } = await serve();
    async function* body() {
      yield* ["é", "", Uint8Array.of(97).buffer];
      const reused = Buffer.alloc(1);
      for (const letter of "bcd") yield reused.fill(letter);
    }
    await api.put("/", { body }).get();
    expect(String(requests[0].body)).to.equal("éabcd");
    const error = await rejection(api.put("/", { body: Readable.from([{ id: 1 }]) }).get());
    expect(error.message).to.include("a chunk of the body is [Object], not bytes or text");
  });

  it("lets a server answer a request whose body it failed to pass on", async () => {
    const upstream = await hasty((response) => response.destroy());
    const gateway = await hasty(async (response, request) => {
      const { error } = await upstream.api.put("/", { body: request }).run();
      response.end(error.name);
    });
    const { body } = SOURCES["a Node stream that waits for data"]();
    expect(await gateway.api.put("/", { body }).text().get()).to.equal("NetworkError");
  });

  it("sends a form with its length, names and files as they are", async () => {
    const { api, requests } = await serve();
    const form = new FormData();
    form.append('a"\nb', "é\nx");
    form.append("file", await openAsBlob(fileOf("hello"), { type: "text/csv" }), 'ü".csv');
    await api.post("/", { body: form }).get();
    const [{ body, headers }] = requests;
    expect(Number(headers["content-length"])).to.equal(body.length);
    expect(String(body))
      .to.include('name="a%22%0D%0Ab"\r\n\r\né\r\nx\r\n')
      .and.include('filename="ü%22.csv"\r\nContent-Type: text/csv\r\n\r\nhello\r\n');
  });

  it("refuses what would arrive as its name or as nothing", async () => {
    const { api, requests } = await serve();
    class User {}
    for (const [options, message] of [
      [{ json: Try.of(() => 1) }, "json cannot be a step"],
      [{ json: { users: [api.get("/").json()] } }, "json cannot hold a step"],
      [{ json: { user: Promise.resolve(1) } }, "json cannot hold [Promise]"],
      [{ json: { tags: new Set(["a"]) } }, "json cannot hold [Set]"],
      [{ json: new Blob(["a"]) }, "json cannot be [Blob]"],
      [{ json: new URLSearchParams("a=1") }, "json cannot be [URLSearchParams]"],
      ...[new User(), [1, 2], [CHUNK], new Map(), Object.create(null)].map((body) => [
        { body },
        "the body is an object: use json",
      ]),
    ]) {
      const error = await rejection(api.post("/", options).get());
      expect(error).to.include({ name: "TypeError", retryable: false, transient: false });
      expect(error.message).to.include(message);
    }
    expect(requests).to.eql([]);

    await api.post("/", { json: { empty: {}, user: new User(), text: "Try(of)", at: new Date(0) } }).get();
    await api.post("/", { body: Object.assign(new User(), { toString: () => "<user/>" }) }).get();
    expect(requests.map(({ body }) => String(body))).to.eql([
      '{"empty":{},"user":{},"text":"Try(of)","at":"1970-01-01T00:00:00.000Z"}',
      "<user/>",
    ]);
  });
});
