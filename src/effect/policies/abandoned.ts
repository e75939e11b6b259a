import { local, observe, outcome, type Fiber, type Observer } from "../../runtime/index.js";

/** A call's place in a bulkhead. It is given back when the call has ended and all its promises have settled. */
interface Place {
  /** The call itself and its pending promises. */
  holders: number;
  readonly release: () => void;
  /** The place that the call holds in an enclosing bulkhead. */
  readonly outer: Place | undefined;
}

const PLACE = /* @__PURE__ */ local<Place>("bulkheadPlace");

function leave(place: Place): void {
  if (--place.holders === 0) place.release();
}

function holdPlaces(innermost: Place | undefined, promise: Promise<unknown>): void {
  for (let place = innermost; place; place = place.outer) {
    // Work that was detached from a call can go on after its place has been given back.
    if (place.holders === 0) continue;
    place.holders++;
    const settled = leave.bind(undefined, place);
    promise.then(settled, settled);
  }
}

const WATCHER: Observer = {
  name: "countAbandoned",
  await(fiber, promise) {
    const place = fiber.getLocal(PLACE);
    if (!place) return promise;
    // A lazy thenable, such as a query builder, does its work again for each call of `then`.
    const native = Promise.resolve(promise);
    holdPlaces(place, native);
    return native;
  },
  // Some operators wait for a call's promise in a way of their own, as `Try.using` does for a resource.
  perform(fiber, proceed) {
    const result = proceed();
    if (result instanceof Promise) holdPlaces(fiber.getLocal(PLACE), result);
    return result;
  },
};

/** Calls `release` when whatever the fiber does next has ended, and every promise that it waited for has settled. */
export function holdUntilSettled(fiber: Fiber, release: () => void): void {
  const place: Place = { holders: 1, release, outer: fiber.getLocal(PLACE) };
  observe(fiber, WATCHER);
  fiber.guard((failure, value) => {
    leave(place);
    return outcome(failure, value);
  });
  fiber.setLocal(PLACE, place);
}
