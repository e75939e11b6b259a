import { setTimeout as sleep } from "node:timers/promises";
import { context, propagation, SpanKind, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { UndiciInstrumentation } from "@opentelemetry/instrumentation-undici";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { expect } from "chai";
import sinon from "sinon";
import { Try } from "tryline";
import { http } from "tryline/http";
import { span } from "tryline/otel";
import { undiciTransport } from "tryline/undici";
import { Agent, interceptors, MockAgent } from "undici";
import { flush, rejection, script } from "../../support/helpers.js";
import { atEnd, closeServers, onEachTransport, replying, serve } from "./server.js";

function through(dispatcher) {
  atEnd(() => dispatcher.close());
  return http.create({ transport: undiciTransport({ dispatcher }) });
}

describe("undiciTransport", () => {
  afterEach(closeServers);

  it("calls no fetch, and makes no Response, Headers, signal or web stream unless asked", async () => {
    const { origin } = await replying("1");
    const api = through(new Agent());
    const spies = ["fetch", "Response", "Headers", "AbortController", "ReadableStream"].map((name) => {
      const spy = sinon.fake.throws(new Error(name));
      sinon.stub(globalThis, name).value(spy);
      return spy;
    });
    expect(
      await api
        .post(origin, { json: 1, headers: () => ({ a: "b" }), retry: 1 })
        .json()
        .get(),
    ).to.equal(1);
    expect(spies.filter(({ called }) => called)).to.eql([]);
  });

  it("lets a timeout above 300 s lift the dispatcher's limits on silence", async () => {
    const { origin } = await serve(async (response, { url }) => {
      if (url === "/never") return;
      if (url === "/body") response.write(" ");
      await sleep(1800);
      response.end("1");
    });
    const api = through(new Agent({ headersTimeout: 1, bodyTimeout: 1 })).create({ baseUrl: origin });
    const patient = ["/headers", "/body"].map((path) => api.get(path, { timeout: 600_000 }).json().get());
    expect(await rejection(api.get("/never").get())).to.include({ code: "UND_ERR_HEADERS_TIMEOUT", retryable: true });
    expect(await Promise.all(patient)).to.eql([1, 1]);
  });

  it("never sends a request that was cancelled while it waited for a connection", async () => {
    let first;
    const { origin, requests, arrived } = await serve((response, _, number) =>
      number === 1 ? (first = response) : response.end(),
    );
    const api = through(new Agent({ connections: 1 })).create({ baseUrl: origin });
    const holding = api.get("/first").get();
    await arrived;
    expect((await rejection(api.post("/waiting", { timeout: 5 }).get())).name).to.equal("TimeoutError");
    first.end();
    await holding;
    await api.get("/last").get();
    expect(requests.map(({ url }) => url)).to.eql(["/first", "/last"]);
  });

  it("works with a mock, an interceptor and a request's own dispatcher", async () => {
    const { origin } = await replying("real");
    const mock = new MockAgent();
    mock.disableNetConnect();
    mock.get(origin).intercept({ path: "/", method: "POST", body: "1" }).reply(200, "mock");
    const api = through(new Agent().compose(interceptors.retry()));
    expect(await api.post(origin, { json: 1, dispatcher: mock }).text().get()).to.equal("mock");
    expect(await api.get(origin).text().get()).to.equal("real");
  });

  it("uses the global dispatcher, also the older one that Node's own fetch has made", async () => {
    const { origin } = await serve((response, { body }) => response.writeHead(200, { "x-a": ["1", "2"] }).end(body));
    const printed = await script(`
      import { http } from "tryline/http";
      await fetch("${origin}");
      const { undiciTransport } = await import("tryline/undici");
      const api = http.create({ baseUrl: "${origin}", transport: undiciTransport() });
      const { headers, value } = await api.put("/", { body: new Blob([Buffer.alloc(5e6)]) }).bytes().withHeaders().get();
      const { Agent, setGlobalDispatcher } = await import("undici");
      const closed = new Agent();
      await closed.close();
      setGlobalDispatcher(closed);
      const { error } = await api.get("/").run();
      console.log(headers.get("x-a"), value.length, error.name, error.transient);`);
    expect(printed).to.equal("1, 2 5000000 NetworkError false");
  });

  it("gives way to a nearer fetch, and takes the place of a farther one", async () => {
    const { origin } = await replying("real");
    const fetch = () => new Response("fake");
    const faked = through(new Agent()).create({ fetch });
    expect(await faked.get(origin).text().get()).to.equal("fake");
    expect(await faked.get(origin, { transport: undiciTransport() }).text().get()).to.equal("real");
  });

  it("refuses what it cannot do", async () => {
    const { origin, requests } = await serve();
    expect(() => undiciTransport({ dispatcher: {} })).to.throw("undiciTransport: dispatcher must be a Dispatcher");
    expect(() => http.create({ transport: undiciTransport })).to.throw("transport must be a transport");
    const error = await rejection(through(new Agent()).get(origin, { integrity: "sha256-x" }).get());
    expect(error).to.include({ name: "TypeError", retryable: false });
    expect([error.message.includes("integrity"), requests]).to.eql([true, []]);
  });
});

onEachTransport("OpenTelemetry's undici instrumentation", () => {
  it("gives each attempt a span under its own run's, and tells the server of it", async () => {
    const exporter = new InMemorySpanExporter();
    const provider = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] });
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    trace.setGlobalTracerProvider(provider);
    const inject = (active, carrier) => void (carrier["x-span"] = trace.getSpanContext(active).spanId);
    propagation.setGlobalPropagator({ inject, extract: (active) => active, fields: () => [] });
    const instrumentation = new UndiciInstrumentation();
    instrumentation.setTracerProvider(provider);
    atEnd(() => [instrumentation, context, trace, propagation].forEach((each) => each.disable()));

    const seen = new Set();
    const { api, requests } = await serve((response, { url }) =>
      response.writeHead(seen.size < seen.add(url).size ? 503 : 200).end(),
    );
    await Try.all(
      ["/a", "/b"].map((path) =>
        api
          .get(path, { retry: { delay: 0 } })
          .text()
          .pipe(span(path)),
      ),
    ).get();
    await flush();

    const spans = exporter.getFinishedSpans();
    const idOf = (each) => each.spanContext().spanId;
    const attempts = spans.filter(({ kind }) => kind === SpanKind.CLIENT);
    const told = attempts.map(({ attributes, parentSpanContext }) => {
      const parent = spans.find((each) => idOf(each) === parentSpanContext.spanId);
      return `${parent.name} ${attributes["url.path"]} ${attributes["http.response.status_code"]}`;
    });
    expect(told).to.have.members(["/a /a 503", "/a /a 200", "/b /b 503", "/b /b 200"]);
    expect(requests.map(({ headers }) => headers["x-span"])).to.have.members(attempts.map(idOf));
  });
});
