import { CallContext } from "../../runtime/context.js";
import { thrown, type Failure } from "../../runtime/failure.js";
import type { Fiber } from "../../runtime/fiber.js";
import { fail, outcome, succeed, type Node } from "../../runtime/node.js";
import { act, flatMap, guard, onExit, type Callback } from "../../runtime/primitives.js";
import { isThenable } from "../../runtime/show.js";
import { spawn } from "../../runtime/start.js";
import { checkFunction, checkOptionalFunction, reject } from "../arguments.js";
import { notify, type Observer } from "./observe.js";

/**
 * For an exit handler: runs `cleanup` to its end, and goes on with the outcome from before it. The cleanup's own
 * failure counts only where it would hide no other failure or cancellation, and is otherwise reported.
 */
export function cleanUp(fiber: Fiber, cleanup: Node, failure: Failure | undefined, value?: unknown): undefined {
  // Signals that were spared for shielded work abort now, as the cleanup may be waiting for that.
  if (failure?.cancelled && fiber.cancellation) fiber.abort();
  fiber.shield(cleanup, (own) => {
    const earlier = failure ?? (own && fiber.cancellation);
    if (own && earlier) fiber.run.report(own);
    fiber.resume(outcome(earlier ?? own, value));
  });
}

export function andFinally(source: Node, finalizer: () => unknown): Node {
  const cleanup = notify(checkFunction("andFinally", "callback", finalizer));
  return onExit(source, (failure, value, fiber) => cleanUp(fiber, cleanup, failure, value), "andFinally", finalizer);
}

/** The failures of shielded work inside each cancelled part. */
const atRisk = /* @__PURE__ */ new WeakMap<Fiber, Failure[]>();

/** Reports the failure of a cancelled fiber's shielded work, unless the cancelled part ends by giving it, as under a timeout it can. */
function reportIfLost(fiber: Fiber, failure: Failure): void {
  let top = fiber;
  while (top.parent?.cancellation) top = top.parent;
  if (atRisk.get(top)?.push(failure)) return;
  const { onEnd, parent, run } = top;
  const failures = [failure];
  atRisk.set(top, failures);
  top.onEnd = (result, value) => {
    const isHeard = parent && !(parent.next ?? parent.cancellation);
    for (const each of failures) if (!isHeard || result?.error !== each.error) run.report(each);
    onEnd?.(result, value);
  };
}

export function uncancellable(source: Node): Node {
  const work = onExit(source, (failure, value, child) => {
    const parent = child.parent as Fiber;
    // Work that ends in time lowers its shield, so that a later cancellation reaches its signals.
    if (!parent.cancellation) child.shielded = false;
    else if (failure) reportIfLost(parent, failure);
    return outcome(failure, value);
  });
  const action = (fiber: Fiber): undefined =>
    fiber.shield(work, (failure, value) => fiber.resume(outcome(failure, value)));
  return act(action, source, "uncancellable");
}

/** The resource's own way to release it. Like the `using` statement, it lets `null` and `undefined` pass. */
function disposerOf(resource: unknown): () => unknown {
  if (resource == null) return () => undefined;
  const { [Symbol.asyncDispose]: asyncDispose, [Symbol.dispose]: dispose } = resource as Record<symbol, unknown>;
  const method = asyncDispose ?? dispose;
  if (typeof method !== "function") reject("Try.using", "a resource with no release", "disposable", resource);
  return () => method.call(resource) as unknown;
}

export function using(acquire: (context: CallContext) => unknown, use: Callback, release?: Observer): Node {
  checkFunction("Try.using", "acquire", acquire);
  checkFunction("Try.using", "use", use);
  checkOptionalFunction("Try.using", "release", release);

  const cleanupOf = (resource: unknown): Node =>
    notify(release ? () => release(resource as never) : disposerOf(resource));

  const action = (fiber: Fiber): Node | undefined => {
    // An exit handler, since it must take hold of the resource even if the fiber has been cancelled meanwhile.
    guard(fiber, (failure, resource) => {
      if (failure) return fail(failure);
      const cleanup = cleanupOf(resource);
      guard(fiber, (result, value) => cleanUp(fiber, cleanup, result, value));
      return flatMap(succeed(resource), use);
    });
    const acquired = acquire(new CallContext(fiber));
    if (!isThenable(acquired)) return succeed(acquired);

    const arrive = (resource: unknown): void => {
      if (!fiber.cancellation) return fiber.resume(succeed(resource));
      // Nobody waits for this resource any more, so its release is a run of its own.
      const { run, env } = fiber;
      spawn(flatMap(succeed(resource), cleanupOf), run, (failure) => failure && run.report(failure), env);
    };
    Promise.resolve(acquired).then(arrive, (error: unknown) => {
      if (!fiber.cancellation) fiber.resume(fail(thrown(error)));
    });
    return fiber.wait();
  };
  return act(action, undefined, "using", acquire);
}
