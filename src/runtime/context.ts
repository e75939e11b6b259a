import type { Fiber } from "./fiber.js";
import { Signals } from "./signals.js";

/** The argument of `Try.of`'s callback. Making a signal costs more than a whole run, so it waits until one is read. */
export class CallContext {
  #fiber: Fiber;
  #signal: AbortSignal | undefined;

  constructor(fiber: Fiber) {
    this.#fiber = fiber;
  }

  get signal(): AbortSignal {
    if (this.#signal) return this.#signal;
    const controller = new AbortController();
    // A signal may be read late, when its fiber has ended and an ancestor answers for it.
    let owner = this.#fiber;
    while (!owner.onEnd && !owner.cancellation && !owner.shielded && owner.parent) owner = owner.parent;
    if (owner.cancellation) controller.abort(owner.cancellation.raw);
    else (owner.signals ??= new Signals()).add({ deref: () => controller });
    return (this.#signal = controller.signal);
  }
}
