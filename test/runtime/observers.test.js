import { context } from "@opentelemetry/api";
import { AsyncLocalStorageContextManager } from "@opentelemetry/context-async-hooks";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import { expect } from "chai";
import { Try } from "tryline";
import { span } from "tryline/otel";
import { explore } from "tryline/testing";

describe("observers", () => {
  before(() => context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable()));
  after(() => context.disable());

  it("work together: in each run of the explorer, a span's work sees that span and it ends", async () => {
    const { runs } = await explore(() => {
      const exporter = new InMemorySpanExporter();
      const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer("test");
      const traced = (name) =>
        Try.of(async () => undefined)
          .map(() => tracer.startSpan(`in ${name}`).end())
          .pipe(span(name, { tracer }));
      const check = ({ ok }) => {
        const spans = exporter.getFinishedSpans();
        const nameOf = (id) => spans.find((each) => each.spanContext().spanId === id)?.name;
        const inner = spans.filter(({ name }) => name.startsWith("in "));
        for (const { name, parentSpanContext } of inner)
          expect(name).to.equal(`in ${nameOf(parentSpanContext.spanId)}`);
        if (ok) expect(inner).to.have.length(2);
      };
      return { program: Try.all([traced("a"), traced("b")]), check };
    });
    expect(runs).to.be.above(20);
  });
});
