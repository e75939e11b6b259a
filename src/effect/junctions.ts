import { shared, type Fiber } from "../runtime/index.js";

/** A place where the descendants of one fiber hand things to each other, as a Stream's relay is. */
export interface Junction {
  /** The fibers that wait there. They wait only for each other, so they are no work in progress. */
  waiters(): Fiber[];
}

/** The latest junction under each fiber that has had one. */
export const junctions: WeakMap<Fiber, Junction> = /* @__PURE__ */ shared("junctions", new WeakMap());
