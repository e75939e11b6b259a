import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { expect } from "chai";
import sinon from "sinon";
import { bulkhead, circuitBreaker, hedge, TaggedError, Try } from "tryline";
import { span } from "tryline/otel";
import { virtualClock } from "tryline/testing";

/** Runs a chain in a span, and gives the finished spans, innermost first. `build` is given the way to make inner ones. */
async function spansOf(build, options) {
  const exporter = new InMemorySpanExporter();
  const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer("test");
  const traced = (name) => span(name, { tracer });
  await build(traced)
    .pipe(traced("outer"))
    .run({ clock: virtualClock(), ...options });
  return exporter.getFinishedSpans();
}

const eventsOf = ({ events }) =>
  events.filter(({ name }) => name !== "exception").map(({ name, attributes }) => [name, attributes]);

describe("a span's events", () => {
  it("tell of each retry, on the span around the retry and not on an attempt's", async () => {
    const spans = await spansOf((traced) =>
      Try.failure("no").pipe(traced("attempt")).retry({ retries: 2, jitter: false }),
    );
    expect(spans.map(eventsOf)).to.eql([
      [],
      [],
      [],
      [
        ["tryline.retry", { attempt: 1, delay: 100 }],
        ["tryline.retry", { attempt: 2, delay: 200 }],
      ],
    ]);
  });

  it("tell of a hedge, a shed call and a breaker's change", async () => {
    const full = bulkhead({ concurrency: 1, queue: 0 });
    const chains = [
      Try.sleep(50).pipe(hedge({ after: 10 })),
      Try.all([Try.sleep(1).pipe(full), Try.sleep(1).pipe(full)]),
      Try.failure("no").pipe(circuitBreaker({ failures: 1 })),
    ];
    const events = [];
    for (const chain of chains) events.push(...(await spansOf(() => chain)).flatMap(eventsOf));
    expect(events).to.eql([
      ["tryline.hedge", { attempt: 2 }],
      ["tryline.shed", { policy: "bulkhead" }],
      ["tryline.breaker", { state: "open", previous: "closed" }],
    ]);
  });

  it("do not change the work when the tracer fails on them", async () => {
    const broken = new Error("broken tracer");
    const tracer = { startSpan: () => ({ addEvent: sinon.stub().throws(broken), end() {} }) };
    const [work, onSuppressed] = [sinon.stub().returns("second"), sinon.spy()];
    work.onFirstCall().throws();
    const chain = Try.of(() => work())
      .retry({ delay: 0 })
      .pipe(span("outer", { tracer }));
    expect([await chain.get({ onSuppressed }), onSuppressed.args]).to.eql(["second", [[broken]]]);
  });
});

describe("a span's error.type", () => {
  it("is the error's own name, or else its class's", async () => {
    class Declined extends Error {}
    class Malformed extends TypeError {}
    class Renamed extends TaggedError("NotFound") {}
    const errors = [
      new Declined(),
      new Malformed(),
      new Renamed(),
      new (class extends Error {})(),
      new DOMException("", "AbortError"),
    ];
    const types = [];
    for (const error of errors) types.push((await spansOf(() => Try.failure(error)))[0].attributes["error.type"]);
    expect(types).to.eql(["Declined", "Malformed", "NotFound", "Error", "AbortError"]);
  });
});
