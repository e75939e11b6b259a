import { context, SpanStatusCode, trace } from "@opentelemetry/api";
import type { Context, Span, SpanOptions as StartOptions, Tracer } from "@opentelemetry/api";
import { checkFunction, checkOptions, checkStep, reject } from "../../effect/arguments.js";
import { headline, isErrorData } from "../../effect/inspect/line.js";
import { serializeError } from "../../effect/serialize.js";
import { fromNode, type Try } from "../../effect/try.js";
import { thrown, type Failure } from "../../runtime/failure.js";
import type { Fiber } from "../../runtime/fiber.js";
import { outcome } from "../../runtime/node.js";
import { act, guard } from "../../runtime/primitives.js";
import type { Run } from "../../runtime/run.js";

/** OpenTelemetry's options for a span, such as `attributes`, `kind` and `links`, and the tracer to use. */
export interface SpanOptions extends StartOptions {
  /** By default, the global provider's tracer named "tryline". */
  readonly tracer?: Tracer | undefined;
}

const traced = /* @__PURE__ */ new WeakSet<Run<Fiber>>();

/**
 * From a run's first span on, gives each fiber its own context whenever it runs. One promise can wake many fibers, so
 * the context that the promise carries is not enough.
 */
function carryContext(run: Run<Fiber>): void {
  if (traced.has(run)) return;
  traced.add(run);
  const { enter } = run;
  const host = context.active();
  run.enter = (fiber) => {
    context.with((fiber.env?.trace as Context | undefined) ?? host, enter, undefined, fiber);
  };
}

function recordFailure(open: Span, { error }: Failure): void {
  const data = serializeError(error);
  if (isErrorData(data)) {
    const { name, message, stack } = data;
    open.recordException(typeof stack === "string" ? { name, message, stack } : { name, message });
    open.setAttribute("error.type", name).setStatus({ code: SpanStatusCode.ERROR, message: message || name });
  } else {
    const message = typeof data === "string" ? data : headline(data);
    open.recordException(message);
    open.setAttribute("error.type", "_OTHER").setStatus({ code: SpanStatusCode.ERROR, message });
  }
}

/**
 * An operator for `pipe` that runs everything above it in a span, a new one for each run or attempt. A failure sets the
 * status and records the exception; a cancelled span ends with the attribute `tryline.cancelled`.
 *
 * @example
 * loadUser(id).pipe(span("load user", { attributes: { "user.id": id } }));
 */
export function span(name: string, options?: SpanOptions): <A, E, R>(source: Try<A, E, R>) => Try<A, E, R> {
  if (typeof name !== "string") reject("span", "name", "a string", name);
  const { tracer, ...start } = checkOptions("span", options);
  if (tracer !== undefined)
    checkFunction("span", "tracer.startSpan", (Object(tracer) as Record<string, unknown>).startSpan);

  return (source) => {
    const node = checkStep("span", "source", source);
    const action = (fiber: Fiber): undefined => {
      carryContext(fiber.run);
      const parent = (fiber.env?.trace as Context | undefined) ?? context.active();
      const open = (tracer ?? trace.getTracer("tryline")).startSpan(name, start, parent);
      guard(fiber, (failure, value) => {
        try {
          if (failure?.cancelled) open.setAttribute("tryline.cancelled", true);
          else if (failure) recordFailure(open, failure);
          open.end();
        } catch (error) {
          // A broken span processor must not change what the work gave.
          fiber.run.report(thrown(error));
        }
        return outcome(failure, value);
      });
      const child = fiber.fork(node, (failure, value) => fiber.resume(outcome(failure, value)));
      child.env = { ...fiber.env, trace: trace.setSpan(parent, open) };
    };
    return fromNode(act(action, node, "span", name));
  };
}
