import { shared, type Failure, type Fiber, type Local } from "../runtime/index.js";
import { TimeoutError } from "./errors/library.js";

// Some work must not be repeated, such as a POST that may have reached its server. Its own errors say so with
// `retryable: false`. This module makes a TimeoutError that cuts such work off say the same, wherever the deadline was.

/** The fibers above unrepeatable work that failed or was cut off. */
const tainted = /* @__PURE__ */ shared("tainted", new WeakSet<Fiber>());

const SHARED_WORK: Local<SharedWork> = "sharedWork";

function forbidRetry(fiber: Fiber, failure: Failure): void {
  // Any deadline above may be the one that the chain ends with. One in another run shows only as the reason.
  for (let above: Fiber | undefined = fiber; above && !tainted.has(above); above = above.parent) tainted.add(above);
  if (failure.cancelled && failure.raw instanceof TimeoutError) Reflect.set(failure.raw, "retryable", false);
}

/** Notes that a fiber has begun unrepeatable work. Call what it gives at the end, with the failure if that may have come after the work. */
export function beginUnrepeatable(fiber: Fiber): (failure: Failure | undefined) => void {
  const work = fiber.getLocal(SHARED_WORK);
  if (work) work.unrepeatable++;
  return (failure) => {
    if (work) work.unrepeatable--;
    if (failure) forbidRetry(fiber, failure);
  };
}

/** For a deadline that has cancelled `fiber`: makes its error forbid a retry, if unrepeatable work was inside. */
export function adviseTimeout(fiber: Fiber, error: Error): void {
  if (tainted.has(fiber)) Object.assign(error, { retryable: false });
}

/** The shared work that a fiber is a part of. */
export const sharedWorkOf = (fiber: Fiber): SharedWork | undefined => fiber.getLocal(SHARED_WORK);

/** A run that several others wait for, such as a cache's load. It goes on when one of them leaves. */
export class SharedWork {
  /** How many pieces of unrepeatable work it has under way. */
  unrepeatable = 0;
  /** The shared work under way that it has joined in its turn, and that which has joined it. */
  inner: Set<SharedWork> | undefined = undefined;
  outer: Set<SharedWork> | undefined = undefined;

  /** Call it before `root` starts. */
  constructor(root: Fiber) {
    root.setLocal(SHARED_WORK, this);
  }

  joinedBy(fiber: Fiber): void {
    const outer = sharedWorkOf(fiber);
    if (!outer) return;
    (outer.inner ??= new Set()).add(this);
    (this.outer ??= new Set()).add(outer);
  }

  /** The work may be gone by the time that a waiter which was cut off tries again, and would then be repeated. */
  leftBy(fiber: Fiber): void {
    if (!fiber.cancellation) return;
    const reached = new Set<SharedWork>([this]);
    for (const work of reached) {
      if (work.unrepeatable > 0) return forbidRetry(fiber, fiber.cancellation);
      for (const inner of work.inner ?? []) reached.add(inner);
    }
  }

  /** Its neighbours let go of it, so that a long load which joins many others keeps a flat heap. */
  end(): void {
    for (const inner of this.inner ?? []) inner.outer?.delete(this);
    for (const outer of this.outer ?? []) outer.inner?.delete(this);
    this.inner = this.outer = undefined;
  }
}
