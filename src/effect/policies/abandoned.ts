import { observe, outcome, type Fiber, type Local, type Observer } from "../../runtime/index.js";

/** A call's permit in a bulkhead. It is given back when the call has ended and all its promises have settled. */
interface Permit {
  /** The call itself and its pending promises. */
  holders: number;
  readonly release: () => void;
  /** The permit that the call holds in an enclosing bulkhead. */
  readonly outer: Permit | undefined;
}

const PERMIT: Local<Permit> = "bulkheadPermit";

function leave(permit: Permit): void {
  if (--permit.holders === 0) permit.release();
}

function holdPermits(innermost: Permit | undefined, promise: Promise<unknown>): void {
  for (let permit = innermost; permit; permit = permit.outer) {
    // Work that was detached from a call can go on after its permit has been given back.
    if (permit.holders === 0) continue;
    permit.holders++;
    const settled = leave.bind(undefined, permit);
    promise.then(settled, settled);
  }
}

const WATCHER: Observer = {
  name: "countAbandoned",
  await(fiber, promise) {
    const permit = fiber.getLocal(PERMIT);
    if (!permit) return promise;
    // A lazy thenable, such as a query builder, does its work again for each call of `then`.
    const native = Promise.resolve(promise);
    holdPermits(permit, native);
    return native;
  },
  // Some operators wait for a call's promise in a way of their own, as `Try.using` does for a resource.
  perform(fiber, proceed) {
    const result = proceed();
    if (result instanceof Promise) holdPermits(fiber.getLocal(PERMIT), result);
    return result;
  },
};

/** Calls `release` when whatever the fiber does next has ended, and every promise that it waited for has settled. */
export function holdUntilSettled(fiber: Fiber, release: () => void): void {
  const permit: Permit = { holders: 1, release, outer: fiber.getLocal(PERMIT) };
  observe(fiber, WATCHER);
  fiber.guard((failure, value) => {
    leave(permit);
    return outcome(failure, value);
  });
  fiber.setLocal(PERMIT, permit);
}
