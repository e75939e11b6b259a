import type { Fiber } from "./kernel.js";

/** The argument of `Try.of`'s callback. Making a signal costs more than a whole run, so it waits until one is read. */
export class CallContext {
  readonly #fiber: Fiber;
  #signal: AbortSignal | undefined;

  constructor(fiber: Fiber) {
    this.#fiber = fiber;
  }

  get signal(): AbortSignal {
    return (this.#signal ??= this.#fiber.newSignal());
  }

  get timeLeft(): number {
    const { deadline = Infinity, clock } = this.#fiber;
    return Math.max(0, Math.ceil(deadline - clock.now()));
  }
}
