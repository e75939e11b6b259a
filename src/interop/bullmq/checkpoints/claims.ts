import type { Fiber } from "../../../runtime/index.js";

/** The keys that one attempt of a job has reached. */
export class Claims {
  private readonly holders = new Map<string, Fiber>();
  private readonly discarded = new WeakSet<Fiber>();

  /** Gives a key to a fiber, unless work that still counts has reached it. */
  take(key: string, fiber: Fiber): boolean {
    const holder = this.holders.get(key);
    if (holder && !this.isDiscarded(holder)) return false;
    this.holders.set(key, fiber);
    return true;
  }

  /** Frees the keys of a fiber and its descendants. */
  discard(fiber: Fiber): void {
    this.discarded.add(fiber);
  }

  private isDiscarded(fiber: Fiber): boolean {
    for (let each: Fiber | undefined = fiber; each; each = each.parent) if (this.discarded.has(each)) return true;
    return false;
  }
}
