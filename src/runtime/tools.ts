import type { Failure } from "./failure.js";
import { shared } from "./format.js";
import type { Observer } from "./kernel.js";
import type { Node } from "./node.js";

/** What a tool can set for the whole process, in every copy of the library. */
export interface Tools {
  /** Gives the observer of each run that starts from now on, given the one that its clock brings. */
  observe?: (ofClock: Observer | undefined) => Observer;
  /** Told of each failure whose error goes to a run's `onSuppressed`. */
  onReport?: (failure: Failure) => void;
  /** Told of the node of each step that a user builds. */
  onBuild?: ((node: Node) => void) | undefined;
}

export const tools = /* @__PURE__ */ shared<Tools>("tools", {});
