import type { Fiber } from "../../../runtime/index.js";
import { mix } from "../chance.js";

/** A fiber, named by its descent, which does not depend on how it is interleaved with others. */
class Identity {
  readonly #id: number;
  #events = 0;
  readonly branch: number;

  constructor(id: number, branch = id) {
    this.#id = id;
    this.branch = branch;
  }

  /** An id for the next thing that the fiber does. */
  nextId(): number {
    return mix(this.#id, ++this.#events);
  }
}

/** The identities of one run's fibers. */
export class Lineage {
  readonly #identities = new Map<Fiber, Identity>();
  /** Stands for whatever happens outside any fiber. */
  readonly #outside = new Identity(1);

  /** It must first be asked as the fiber starts. `starter` is the fiber that is running then. */
  of(fiber: Fiber | undefined, starter?: Fiber): Identity {
    if (!fiber) return this.#outside;
    let identity = this.#identities.get(fiber);
    if (!identity) {
      const origin = this.of(fiber.parent ?? starter);
      // An only child, such as the inside of a `timeout`, goes on as its parent's branch.
      const [child, sibling] = fiber.parent?.children() ?? [];
      identity = new Identity(origin.nextId(), child && !sibling ? origin.branch : undefined);
      this.#identities.set(fiber, identity);
    }
    return identity;
  }
}
