type Ref = Pick<WeakRef<AbortController>, "deref">;

/** How many of the latest signals are held strongly. */
const RECENT = 256;

/** How much the list grows between sweeps. Any factor keeps the cost linear, and a small one leaves few dead entries. */
const SWEEP_GROWTH = 1.25;

/** Under this key a signal holds its controller, which then lives for as long as anyone holds the signal. */
const OWNER = /* @__PURE__ */ Symbol();

/**
 * The signals that a fiber must abort if it is cancelled. They outlive their steps, since a later step may still be
 * reading what an earlier one fetched. Older ones are held weakly, so that an endless run keeps a flat heap.
 */
export class Signals {
  #refs: Ref[] = [];
  #sweepAt = RECENT;

  add(ref: Ref): void {
    this.#refs.push(ref);
    const agedIndex = this.#refs.length - 1 - RECENT;
    const aged = agedIndex < 0 ? undefined : this.#refs[agedIndex]?.deref();
    if (!aged) return;
    this.#refs[agedIndex] = new WeakRef(aged);
    Object.assign(aged.signal, { [OWNER]: aged });
    if (agedIndex > this.#sweepAt) this.#sweep();
  }

  /** Drops the signals that have been collected. */
  #sweep(): void {
    this.#refs = this.#refs.filter((ref) => ref.deref());
    this.#sweepAt = SWEEP_GROWTH * this.#refs.length;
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
