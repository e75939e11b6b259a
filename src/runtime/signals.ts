type Ref = Pick<WeakRef<AbortController>, "deref">;

/** How many of the latest signals are held strongly. */
const RECENT = 256;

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
    const refs = this.#refs;
    const aged = refs.push(ref) - 1 - RECENT;
    const controller = aged >= 0 && refs[aged]?.deref();
    if (!controller) return;
    refs[aged] = new WeakRef(controller);
    Object.assign(controller.signal, { [OWNER]: controller });
    if (aged > this.#sweepAt) this.#sweepAt = 2 * (this.#refs = refs.filter((each) => each.deref())).length;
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
