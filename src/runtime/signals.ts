type Ref = Pick<WeakRef<AbortController>, "deref">;

/** How many of the latest signals are held strongly. */
const RECENT = 256;

/** Under this key a signal holds its controller, which then lives for as long as anyone holds the signal. */
const OWNER: unique symbol = /* @__PURE__ */ Symbol();

/** Sweeps a list once the object registered with it is collected. Made on first use, as some hosts have no such class. */
let sweeper: FinalizationRegistry<WeakRef<Signals>> | undefined;

/**
 * The signals that a fiber must abort if it is cancelled. They outlive their steps, since a later step may still be
 * reading what an earlier one fetched. Older ones are held weakly, so that an endless run keeps a flat heap.
 */
export class Signals {
  #refs: Ref[] = [];
  #isSweepDue?: boolean;

  hold(ref: Ref): void {
    this.#refs.push(ref);
    const agedIndex = this.#refs.length - 1 - RECENT;
    const aged = agedIndex < 0 ? undefined : this.#refs[agedIndex]?.deref();
    if (!aged) return;
    this.#refs[agedIndex] = new WeakRef(aged);
    const signal: AbortSignal & { [OWNER]?: AbortController } = aged.signal;
    signal[OWNER] = aged;

    // Only a collection leaves entries to drop, so a sweep follows the next one. At any other time it could do harm:
    // looking at a weak reference while the collector marks keeps its target alive.
    if (this.#isSweepDue) return;
    this.#isSweepDue = true;
    sweeper ??= new FinalizationRegistry((list) => list.deref()?.sweep());
    sweeper.register({}, new WeakRef(this));
  }

  /** Drops the signals that have been collected. */
  private sweep(): void {
    this.#refs = this.#refs.filter((ref) => ref.deref());
    this.#isSweepDue = false;
  }

  /** Both sets in one. The smaller moves, so that deep nesting does not take quadratic time. */
  join(other: Signals | undefined): Signals {
    if (!other) return this;
    if (other.#refs.length > this.#refs.length) return other.join(this);
    for (const ref of other.#refs) this.hold(ref);
    return this;
  }

  abort(reason: unknown): void {
    for (const ref of this.#refs) ref.deref()?.abort(reason);
  }
}
