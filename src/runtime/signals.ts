type Ref = Pick<WeakRef<AbortController>, "deref">;

/** How many of the latest signals are held strongly. */
const RECENT = 256;

/** Keeps a controller alive for as long as anyone holds its signal. */
const owners = /* @__PURE__ */ new WeakMap<AbortSignal, AbortController>();

/**
 * The signals that a fiber must abort if it is cancelled. They outlive their steps, since a later step may still be
 * reading what an earlier one fetched. Older ones are held weakly, so that an endless run keeps a flat heap.
 */
export class Signals {
  #refs: Ref[] = [];
  #sweepAt = 2 * RECENT;

  add(ref: Ref): void {
    if (this.#refs.push(ref) < this.#sweepAt) return;
    const old = this.#refs.length - RECENT;
    this.#refs = this.#refs.flatMap((each, index) => {
      const controller = each.deref();
      if (!controller) return [];
      owners.set(controller.signal, controller);
      return index < old ? new WeakRef(controller) : each;
    });
    this.#sweepAt = 2 * this.#refs.length;
  }

  /** Both sets in one. The smaller moves, so that deep nesting does not take quadratic time. */
  join(other: Signals | undefined): Signals {
    if (!other) return this;
    if (other.#refs.length > this.#refs.length) return other.join(this);
    for (const ref of other.#refs) this.add(ref);
    return this;
  }

  abort(reason: unknown): void {
    for (const ref of this.#refs) ref.deref()?.abort(reason);
  }
}
