import { AsyncLocalStorage } from "node:async_hooks";
import { expect } from "chai";
import sinon from "sinon";
import { bulkhead, circuitBreaker, hedge, right, Try } from "tryline";
import { deferred, flush, rejection } from "../../support/helpers.js";
import { cut, manualClock, onEachTransport, pour, refusing, replying, serve } from "./server.js";

const AT_ONCE = { retries: 2, delay: 0 };
const pass = (request, next) => next(request);

onEachTransport("http middleware", () => {
  it("is given each attempt's request, and may change all of it", async () => {
    const { api, origin, requests } = await serve((response, _, number) =>
      response.writeHead(number % 2 ? 503 : 200).end(),
    );
    const change = sinon.fake(async (request, next) => {
      request.headers.set("x-attempt", request.attempt);
      return next({ ...request, method: "patch", url: `${request.url}&signed`, body: `${request.body}!` });
    });
    const request = api.put("/:id", {
      params: { id: 7 },
      query: { a: 1 },
      json: [1],
      retry: AT_ONCE,
      idempotent: true,
      middleware: [change],
    });
    await request.get();
    await request.get();
    const [given] = change.firstCall.args;
    expect(given).to.have.keys("method", "url", "headers", "body", "signal", "attempt");
    expect(given).to.include({ method: "PUT", url: `${origin}/7?a=1`, body: "[1]" });
    expect(change.lastCall.args[0].signal.aborted).to.equal(false);
    expect(requests.map(({ headers }) => headers["x-attempt"])).to.eql(["1", "2", "1", "2"]);
    expect([requests[1].method, requests[1].url, String(requests[1].body)]).to.eql(["PATCH", "/7?a=1&signed", "[1]!"]);
  });

  it("runs a child's inside its parent's, in the run's async context", async () => {
    const [log, store] = [[], new AsyncLocalStorage()];
    const noting = (name) => async (request, next) => {
      log.push(name + store.getStore());
      return next(request).finally(() => log.push(`/${name}`));
    };
    const api = (await serve()).api.create({ middleware: [noting("a"), noting("b")] });
    await store.run(1, () => api.get("/", { middleware: [noting("c")] }).get());
    expect(log.join(" ")).to.equal("a1 b1 c1 /c /b /a");
  });

  it("may answer from a cache, and what it gives is judged like any reply", async () => {
    const { api, requests } = await replying('"fresh"', { etag: "1" });
    let kept;
    const caching = async (request, next) =>
      (kept ??= await next(request).then(async (reply) => new Response(await reply.text(), reply))).clone();
    const request = api
      .get("/", { middleware: [caching] })
      .json()
      .withHeaders();
    for (const { value, headers } of [await request.get(), await request.get()]) {
      expect([value, headers.get("etag")]).to.eql(["fresh", "1"]);
    }
    const busy = () => Response.json({ why: "busy" }, { status: 503 });
    expect(await rejection(api.get("/", { middleware: [busy] }).get())).to.deep.include({
      status: 503,
      body: { why: "busy" },
    });
    expect(requests).to.have.length(1);
  });

  it("changes no outcome when it only passes a request on", async () => {
    const { api } = await serve((response, { url }) => {
      if (url === "/cut") cut(response);
      else if (url === "/large") pour(response);
      else response.writeHead(Number(url.slice(1))).end("1");
    });
    const refused = await refusing();
    for (const url of ["/200", "/204", "/304", "/429", "/999", "/cut", "/large", refused]) {
      const options = { maxBytes: 100_000, baseUrl: url === refused ? url : undefined };
      const [plain, passed] = await Promise.all(
        [[], [pass]].map((middleware) =>
          api
            .post(url, { ...options, middleware })
            .text()
            .run(),
        ),
      );
      expect([passed.value, passed.error?.message, { ...passed.error }]).to.eql([
        plain.value,
        plain.error?.message,
        { ...plain.error },
      ]);
    }
  });

  it("closes a response that it drops, or is still waiting for", async () => {
    const { api, requests } = await serve((response, _, number) => {
      if (number === 1) response.write("dropped");
      if (number === 3) response.end("kept");
    });
    async function wasteful(request, next) {
      await next(request);
      next(request).catch(() => {});
      while (requests.length < 2) await flush();
      return next(request);
    }
    expect(
      await api
        .get("/", { middleware: [wasteful] })
        .text()
        .get(),
    ).to.equal("kept");
    await Promise.all(requests.map(({ closed }) => closed));
  });

  it("fails with the very error that it throws, which no breaker counts", async () => {
    const { api, requests } = await serve();
    const [error, breaker] = [Object.freeze(new TypeError("fetch failed")), circuitBreaker({ failures: 1 })];
    const late = (request, next) => next(request).then(() => Promise.reject(error));
    const request = api.post("/", { middleware: [late], policies: [breaker], retry: AT_ONCE });
    // The POST has been carried out, so not even a chained retry repeats it.
    expect(await rejection(request.retry(AT_ONCE).get())).to.equal(error);
    expect([requests.length, breaker.state]).to.eql([1, "closed"]);
  });

  it("does not repeat a POST that one of its sendings may have carried out", async () => {
    const { api } = await serve((response, _, number) => response.writeHead(number === 1 ? 500 : 429).end());
    const twice = (request, next) => next(request).then(() => next(request));
    expect(await rejection(api.post("/", { middleware: [twice] }).get())).to.include({ status: 429, retryable: false });
  });

  it("counts against the timeout, and sends nothing after it", async () => {
    const [{ api, requests }, gate, clock] = [await serve(), deferred(), manualClock()];
    const slow = sinon.fake((request, next) => gate.then(() => next(request)));
    const result = rejection(api.post("/", { middleware: [slow] }).get({ clock }));
    await flush();
    clock.fire();
    expect(await result).to.include({ name: "TimeoutError", retryable: true });
    expect(slow.firstCall.args[0].signal.aborted).to.equal(true);
    gate.resolve();
    expect((await rejection(slow.firstCall.returnValue)).name).to.equal("AbortError");
    expect(requests).to.eql([]);
  });

  it("may abort a request with a signal of its own", async () => {
    const [controller, reason] = [new AbortController(), new Error("enough")];
    const { api, requests } = await serve(() => controller.abort(reason));
    const limited = (request, next) => next({ ...request, signal: controller.signal });
    expect(await rejection(api.get("/", { middleware: [limited] }).get())).to.equal(reason);
    await requests[0].closed;
  });

  it("is told what it did wrong", async () => {
    const { api, origin } = await replying("1");
    for (const [middleware, message] of [
      [() => {}, "a middleware must give a Response, but gave undefined"],
      [(_, next) => next(), "next needs a request"],
      [
        (request, next) => next({ ...request, url: origin.replace("http", "ftp") }),
        "URL is not an absolute http(s) URL",
      ],
      [(request, next) => next(request).then((reply) => reply.text().then(() => reply)), "read a clone"],
    ]) {
      expect((await rejection(api.get("/", { middleware: [middleware] }).get())).message).to.include(message);
    }
    expect(() => api.get("/", { middleware: pass })).to.throw("middleware must be an array of functions");
  });
});

onEachTransport("http policies", () => {
  it("go around each attempt and inside retry, so that a breaker ends the retries", async () => {
    const { api, requests } = await replying("", {}, 503);
    const policies = [circuitBreaker({ failures: 2, cooldown: 600_000 })];
    expect((await rejection(api.get("/", { policies, retry: { retries: 5, delay: 0 } }).get())).name).to.equal(
      "CircuitOpenError",
    );
    expect(requests).to.have.length(2);
  });

  it("see an attempt's timeout, which starts only once they let it through", async () => {
    const [{ api, arrived }, clock] = [await serve(() => {}), manualClock()];
    const breaker = circuitBreaker({ failures: 1 });
    const request = api.get("/", { timeout: 7, policies: [breaker, bulkhead({ concurrency: 1, queue: 1 })] });
    const results = Try.allSettled([request, request]).get({ clock });
    await arrived;
    expect(clock.pending()).to.eql([7]);
    clock.fire();
    expect((await results).map(({ error }) => error.name)).to.eql(["TimeoutError", "CircuitOpenError"]);
  });

  it("are piped in order, a child's outside its parent's, and a function is asked for each attempt", async () => {
    const { api, origin } = await replying("", {}, 503);
    const log = [];
    const noting = (name) => (attempt) => Try.of(() => log.push(name)).flatMap(() => attempt);
    const choose = sinon.fake.returns([noting("c")]);
    const child = api.create({ policies: [noting("a"), noting("b")] }).create({ policies: choose });
    const request = child.put("/:id", { params: { id: 1 }, retry: { retries: 1, delay: 0 } });
    expect(choose.callCount).to.equal(0);
    await request.run();
    expect(log.join("")).to.equal("cbacba");
    expect(choose.args.map(([{ method, url }]) => `${method} ${url.href}`)).to.eql(Array(2).fill(`PUT ${origin}/1`));
  });

  it("may hedge, which closes the attempt that loses", async () => {
    const [{ api, arrived, requests }, clock] = [
      await serve((response, _, number) => number > 1 && response.end("2")),
      manualClock(),
    ];
    const result = api
      .get("/", { policies: [hedge({ after: 5 })] })
      .json()
      .get({ clock });
    await arrived;
    clock.fire();
    expect(await result).to.equal(2);
    await requests[0].closed;
  });

  it("cover the step of a live response", async () => {
    const { api } = await serve();
    const limit = bulkhead({ concurrency: 1 });
    expect(
      await api
        .get("/", { policies: [limit] })
        .response(() => right(limit.stats.active))
        .get(),
    ).to.equal(1);
  });

  it("are checked", async () => {
    const { api } = await serve();
    expect(() => api.get("/", { policies: [1] })).to.throw("policies must be an array of functions");
    expect((await rejection(api.get("/", { policies: circuitBreaker() }).get())).message).to.include("must be a step");
    expect((await rejection(api.get("/", { policies: () => 1 }).get())).message).to.include("GET /: policies must be");
    expect((await rejection(api.get("/", { policies: [() => 1] }).get())).message).to.include("what a policy gives");
  });
});
