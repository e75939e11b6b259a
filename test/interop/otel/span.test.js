import { context, SpanKind, SpanStatusCode, trace } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { expect } from "chai";
import sinon from "sinon";
import { bulkhead, cache, rateLimit, state, TaggedError, toText, Try } from "tryline";
import { span } from "tryline/otel";
import { explore, virtualClock } from "tryline/testing";

describe("span", () => {
  let exporter, tracer, clock;

  beforeEach(() => {
    exporter = new InMemorySpanExporter();
    context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable());
    trace.setGlobalTracerProvider(new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }));
    tracer = trace.getTracer("host");
    clock = virtualClock();
  });

  afterEach(() => {
    context.disable();
    trace.disable();
  });

  const finished = () => exporter.getFinishedSpans();
  /** Each span as "parent > name", sorted. */
  function family() {
    const names = new Map(finished().map((each) => [each.spanContext().spanId, each.name]));
    return finished()
      .map((each) => `${names.get(each.parentSpanContext?.spanId) ?? "-"} > ${each.name}`)
      .sort();
  }
  /** What other instrumentation does: it opens a span under whichever is active. */
  const foreign = (name) => () => tracer.startSpan(name).end();
  const hosted = (name, chain) =>
    tracer.startActiveSpan(name, (host) => chain.get({ clock }).finally(() => host.end()));

  it("opens a span for each run, with its options, and keeps the value", async () => {
    const chain = Try.success(1).pipe(span("work", { kind: SpanKind.CLIENT, attributes: { id: 7 } }));
    expect([finished(), toText(chain)]).to.eql([[], "success\nspan(work)"]);
    expect([await chain.get(), chain.getSync()]).to.eql([1, 1]);
    expect(family()).to.eql(["- > work", "- > work"]);
    expect(finished()[0]).to.deep.include({ kind: SpanKind.CLIENT, attributes: { id: 7 }, events: [] });
    expect(finished()[0].status.code).to.equal(SpanStatusCode.UNSET);
  });

  it("gives branches, and foreign spans before, in and after them, the right parents", async () => {
    const branch = (name, ms) =>
      Try.of(async () => foreign(`${name}1`)(await null))
        .flatMap(() => Try.sleep(ms))
        .map(foreign(`${name}2`))
        .andFinally(foreign(`${name}3`))
        .pipe(span(name))
        .map(foreign(`after ${name}`));
    const both = Try.all([branch("a", 9), branch("b", 1), Try.sleep(5).map(foreign("bare"))]).pipe(span("all"));
    await hosted("host", Try.combine(Try.of(foreign("first")), both, foreign("last")));
    expect(family()).to.have.members([
      "- > host",
      ...["first", "all", "last"].map((name) => `host > ${name}`),
      ...["a", "b", "after a", "after b", "bare"].map((name) => `all > ${name}`),
      ...["a", "b"].flatMap((name) => [1, 2, 3].map((n) => `${name} > ${name}${n}`)),
    ]);
  });

  it("makes each attempt a sibling under the span around the retry", async () => {
    const work = sinon.stub().rejects(new Error("down"));
    work.onThirdCall().resolves();
    await Try.of(work).pipe(span("attempt")).retry(3).pipe(span("call")).get({ clock });
    expect(family()).to.eql(["- > call", ...Array(3).fill("call > attempt")]);
    expect(finished().map(({ status }) => status.code)).to.eql([2, 2, 0, 0]);
  });

  it("keeps apart the traces of runs that wake each other through limiters", async () => {
    const limits = [bulkhead({ concurrency: 1 }), rateLimit({ limit: 1, per: 10 })];
    const request = (n) =>
      Try.sleep(5)
        .map(foreign(`query${n}`))
        .pipe(span(`inner${n}`), ...limits, span(`outer${n}`));
    const ids = [1, 2, 3, 4];
    await Promise.all(ids.map((n) => hosted(`host${n}`, request(n))));
    expect(family()).to.have.members(
      ids.flatMap((n) => [`- > host${n}`, `host${n} > outer${n}`, `outer${n} > inner${n}`, `inner${n} > query${n}`]),
    );
  });

  it("puts a cache's load under its first caller", async () => {
    const load = cache(() => Try.sleep(5).map(foreign("query")).pipe(span("load")), { ttl: 100, max: 1 });
    const caller = (name) =>
      load("key")
        .map(foreign(`after ${name}`))
        .pipe(span(name));
    await Try.all([caller("a"), caller("b")]).get({ clock });
    expect(family()).to.eql(["- > a", "- > b", "a > after a", "a > load", "b > after b", "load > query"]);
  });

  it("nests its own spans with no context manager, and passes the state on", async () => {
    context.disable();
    const inner = Try.sleep(1).flatMap(() => Try.from(state((n) => [n + 1, "x"])).pipe(span("inner")));
    expect(await inner.pipe(span("outer")).withState(1).get({ clock })).to.eql({ state: 2, value: "x" });
    expect(family()).to.eql(["- > outer", "outer > inner"]);
  });

  it("sets the status and records the exception of a failure, and passes it on", async () => {
    const error = new TypeError("bad");
    expect((await Try.failure(error).pipe(span("work")).run()).error).to.equal(error);
    const [{ status, attributes, events }] = finished();
    expect([status, attributes]).to.eql([
      { code: SpanStatusCode.ERROR, message: "bad" },
      { "error.type": "TypeError" },
    ]);
    expect(events.map((event) => event.attributes)).to.eql([
      { "exception.type": "TypeError", "exception.message": "bad", "exception.stacktrace": error.stack },
    ]);
  });

  it("records failures that have no message or are no errors", async () => {
    for (const error of [new (TaggedError("Gone"))(), "full", { left: 1n }, { name: "Plain", message: "like" }]) {
      await Try.failure(error).pipe(span("work")).run();
    }
    expect(
      finished().map(({ status, attributes, events }) => [status.message, attributes["error.type"], events.length]),
    ).to.eql([
      ["Gone", "Gone", 1],
      ["full", "_OTHER", 1],
      ['{"left":"1"}', "_OTHER", 1],
      ["like", "Plain", 1],
    ]);
  });

  it("marks a cancelled span and ends it after its cleanup, while the span around the timeout fails", async () => {
    const work = Try.sleep(50).andFinally(() => Try.sleep(1).map(foreign("cleanup")));
    await work.pipe(span("inner")).timeout(5).pipe(span("outer")).run({ clock });
    expect(finished().map(({ name, status, attributes }) => [name, status.code, attributes])).to.eql([
      ["cleanup", SpanStatusCode.UNSET, {}],
      ["inner", SpanStatusCode.UNSET, { "tryline.cancelled": true }],
      ["outer", SpanStatusCode.ERROR, { "error.type": "TimeoutError" }],
    ]);
  });

  it("ends every span that it starts, under any schedule", async () => {
    const { runs } = await explore(
      () => {
        const started = [];
        const startSpan = (...args) => started[started.push(tracer.startSpan(...args)) - 1];
        const step = Try.of(async () => 1).pipe(span("step", { tracer: { startSpan } }));
        return {
          program: Try.all([step.retry(1), Try.race([step, step])]),
          check: () => started.length > 0 && started.every((each) => each.ended),
        };
      },
      { seeds: 3 },
    );
    expect(runs).to.be.above(20);
  });

  it("reports a span processor that throws, and keeps the outcome", async () => {
    const broken = new Error("broken");
    const spanProcessors = [{ onStart() {}, onEnd: sinon.stub().throws(broken) }];
    const options = { tracer: new BasicTracerProvider({ spanProcessors }).getTracer("own") };
    const onSuppressed = sinon.spy();
    expect(await Try.success(1).pipe(span("work", options)).get({ onSuppressed })).to.equal(1);
    expect([onSuppressed.args, finished()]).to.eql([[[broken]], []]);
  });

  it("nests deeply with no SDK, at no cost in stack", async () => {
    trace.disable();
    let chain = Try.success(1);
    for (let n = 0; n < 20_000; n++) chain = chain.pipe(span("deep"));
    expect(await chain.get()).to.equal(1);
  });

  it("refuses bad arguments", () => {
    expect(() => span()).to.throw(TypeError, "span: name must be a string, but got undefined");
    expect(() => span("a", 1)).to.throw(TypeError, "span: options must be an object");
    expect(() => span("a", { tracer: "name" })).to.throw(TypeError, "span: tracer.startSpan must be a function");
    expect(() => span("a")(1)).to.throw(TypeError, "span: source must be a step");
  });
});
