import {
  act,
  CallContext,
  fail,
  flatMap,
  isThenable,
  onExit,
  outcome,
  succeed,
  thrown,
  type Action,
  type Callback,
  type Failure,
  type Fiber,
  type Node,
} from "../../runtime/index.js";
import { checkFunction, checkOptionalFunction, reject } from "../arguments.js";
import { notify, type Listener } from "./observe.js";

/**
 * For an exit handler: runs `cleanup` to its end, and goes on with the outcome from before it. The cleanup's own
 * failure counts only where it would hide no other failure or cancellation, and is otherwise reported.
 */
export function cleanUp(fiber: Fiber, cleanup: Node, failure: Failure | undefined, value?: unknown): undefined {
  // Signals that were spared for shielded work abort now, as the cleanup may be waiting for that.
  if (failure?.cancelled && fiber.cancellation) fiber.abortSignals();
  fiber.shield(cleanup, (own) => {
    const earlier = failure ?? (own && fiber.cancellation);
    if (own && earlier) fiber.report(own);
    fiber.resume(outcome(earlier ?? own, value));
  });
}

export function andFinally(source: Node, finalizer: () => unknown): Node {
  const cleanup = notify(checkFunction("andFinally", "callback", finalizer));
  return onExit(source, (failure, value, fiber) => cleanUp(fiber, cleanup, failure, value), "andFinally", finalizer);
}

/** The resource's own way to release it. Like the `using` statement, it lets `null` and `undefined` pass. */
function disposerOf(resource: unknown): () => unknown {
  if (resource == null) return () => undefined;
  const { [Symbol.asyncDispose]: asyncDispose, [Symbol.dispose]: dispose } = resource as Record<symbol, unknown>;
  const method = asyncDispose ?? dispose;
  if (typeof method !== "function") reject("Try.using", "a resource with no release", "disposable", resource);
  return () => method.call(resource) as unknown;
}

type Acquire = (context: CallContext) => unknown;

/**
 * The action that acquires a resource. `hold` must guard it, and gives the node that uses it. A resource that arrives after a
 * cancellation goes to `releaseLate` instead.
 */
export const acquisition =
  (
    acquire: Acquire,
    hold: (resource: unknown, fiber: Fiber) => Node,
    releaseLate: (resource: unknown) => Node,
  ): Action =>
  (fiber, node) => {
    // An exit handler, since it must take hold of the resource even if the fiber has been cancelled meanwhile.
    fiber.guard((failure, resource) => (failure ? fail(failure) : hold(resource, fiber)));
    const acquired = fiber.perform(node, () => acquire(new CallContext(fiber)));
    if (!isThenable(acquired)) return succeed(acquired);

    const arrive = (resource: unknown): void => {
      if (!fiber.cancellation) return fiber.resume(succeed(resource));
      // Nobody waits for this resource any more, so its release is a run of its own.
      const reportFailure = (failure: Failure | undefined): void => failure && fiber.report(failure);
      fiber.detach(flatMap(succeed(resource), releaseLate), reportFailure, { keepLocals: true }).start();
    };
    Promise.resolve(acquired).then(arrive, (error: unknown) => {
      if (!fiber.cancellation) fiber.resume(fail(thrown(error)));
    });
    return fiber.wait();
  };

export function using(acquire: Acquire, use: Callback, release?: Listener): Node {
  checkFunction("Try.using", "acquire", acquire);
  checkFunction("Try.using", "use", use);
  checkOptionalFunction("Try.using", "release", release);

  const cleanupOf = (resource: unknown): Node =>
    notify(release ? () => release(resource as never) : disposerOf(resource));

  const hold = (resource: unknown, fiber: Fiber): Node => {
    const cleanup = cleanupOf(resource);
    fiber.guard((failure, value) => cleanUp(fiber, cleanup, failure, value));
    return flatMap(succeed(resource), use);
  };
  return act(acquisition(acquire, hold, cleanupOf), undefined, "using", acquire);
}
