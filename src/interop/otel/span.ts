import { context, SpanStatusCode, trace } from "@opentelemetry/api";
import type { Context, Span, SpanOptions as StartOptions, Tracer } from "@opentelemetry/api";
import { checkFunction, checkOptions, checkStep, reject } from "../../effect/arguments.js";
import { headline, isErrorData } from "../../effect/inspect/line.js";
import { serializeError } from "../../effect/errors/serialize.js";
import { fromNode, type Try } from "../../effect/try.js";
import {
  act,
  isError,
  observe,
  outcome,
  thrown,
  type Failure,
  type Fiber,
  type Local,
  type Observer,
} from "../../runtime/index.js";

/** OpenTelemetry's options for a span, such as `attributes`, `kind` and `links`, and the tracer to use. */
export interface SpanOptions extends StartOptions {
  /** By default, the global provider's tracer named "tryline". */
  readonly tracer?: Tracer | undefined;
}

const TRACE_CONTEXT: Local<Context> = "traceContext";

/** A broken tracer or span processor must not change what the work gives, so what it throws is only reported. */
function safely(fiber: Fiber, record: () => void): void {
  try {
    record();
  } catch (error) {
    fiber.report(thrown(error));
  }
}

/**
 * From a run's first span on, gives each fiber its own context whenever it runs. One promise can wake many fibers, so
 * the context that the promise carries is not enough.
 */
const tracing = (host: Context): Observer => ({
  name: "tracing",
  enter: (fiber, proceed) => context.with(fiber.getLocal(TRACE_CONTEXT) ?? host, proceed),
  event(fiber, event, attributes) {
    safely(fiber, () => trace.getSpan(fiber.getLocal(TRACE_CONTEXT) ?? host)?.addEvent(`tryline.${event}`, attributes));
  },
});

/** The names that a subclass inherits when it sets none. */
const BUILT_IN_NAMES = /* @__PURE__ */ new Set([
  "Error",
  "AggregateError",
  "EvalError",
  "RangeError",
  "ReferenceError",
  "SyntaxError",
  "TypeError",
  "URIError",
]);

/** An error's own name, or else that of its class. A name comes first, since minifying changes only the class's. */
function typeOf(error: unknown, name: string): string {
  const className =
    isError(error) && BUILT_IN_NAMES.has(name) && (error.constructor as { name?: unknown } | undefined)?.name;
  return typeof className === "string" && className !== "" ? className : name;
}

function recordFailure(open: Span, { error }: Failure): void {
  const data = serializeError(error);
  if (isErrorData(data)) {
    const { name, message, stack } = data;
    open.recordException(typeof stack === "string" ? { name, message, stack } : { name, message });
    open
      .setAttribute("error.type", typeOf(error, name))
      .setStatus({ code: SpanStatusCode.ERROR, message: message || name });
  } else {
    const message = typeof data === "string" ? data : headline(data);
    open.recordException(message);
    open.setAttribute("error.type", "_OTHER").setStatus({ code: SpanStatusCode.ERROR, message });
  }
}

function end(open: Span, failure: Failure | undefined): void {
  if (failure?.cancelled) open.setAttribute("tryline.cancelled", true);
  else if (failure) recordFailure(open, failure);
  open.end();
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
      observe(fiber, tracing(context.active()));
      const parent = fiber.getLocal(TRACE_CONTEXT) ?? context.active();
      const open = (tracer ?? trace.getTracer("tryline")).startSpan(name, start, parent);
      fiber.guard((failure, value) => {
        safely(fiber, () => end(open, failure));
        return outcome(failure, value);
      });
      // In a child, since a fiber takes its context when it is entered.
      const child = fiber.fork(node, (failure, value) => fiber.resume(outcome(failure, value)));
      child.setLocal(TRACE_CONTEXT, trace.setSpan(parent, open));
    };
    return fromNode(act(action, node, "span", name));
  };
}
