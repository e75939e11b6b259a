import { requestTurn, type Turn } from "./turn.js";

// Fairness. All runs share one slice of time per turn of the event loop, and queue for the next when it is spent.

/** A run's allowance of steps. The interpreter counts `steps` down, and asks the clock to pause below zero. */
export interface Budget {
  steps: number;
  /** When it first and last asked, and its last allowance, which shrinks when steps are slow. */
  pace: { readonly first: number; last: number; stride: number } | undefined;
}

/** The steps that a run takes before it first asks. Most runs end sooner, and never read the time. */
export const FIRST_ALLOWANCE = 32;
const MAX_STRIDE = 128;
const SLICE_MS = 4;
const YOUNG_MS = 2;
/** Ends a slice when fake timers have frozen the time. */
const SLICE_CHECKS = 4096;

let sliceStart = 0;
/** How often the slice was checked. Zero means that none has begun in this turn of the event loop. */
let checks = 0;
let turn: Turn | undefined;
let onTurn: (() => void) | undefined;
/** The promise of the last run that waits for a slice. */
let queue: Promise<void> | undefined;

function endSlice(): void {
  checks = 0;
  onTurn?.();
}

function isSliceSpent(now: number): boolean {
  if (checks++ === 0) {
    // Only a callback from the event loop can tell a long slice from a run that has been waiting for I/O.
    sliceStart = now;
    turn = requestTurn(endSlice);
    turn.unref?.();
  }
  return now - sliceStart >= SLICE_MS || checks > SLICE_CHECKS;
}

function awaitSlice(): Promise<void> | undefined {
  if (!isSliceSpent(Date.now())) return undefined;
  turn?.ref?.();
  return new Promise((resolve) => (onTurn = resolve));
}

/**
 * Renews a budget, or gives the promise to wait for first. Waiters go on in order for as long as a slice lasts, and
 * one that spends it goes to the back of the queue, so no run starves another and a long queue costs linear time.
 */
export function pause(budget: Budget): Promise<void> | undefined {
  const now = Date.now();
  const pace = (budget.pace ??= { first: now, last: now, stride: 1 });
  // A young run is not made to pay for the time that others took.
  const isYoung = now - pace.first < YOUNG_MS && checks < SLICE_CHECKS;
  if (isSliceSpent(now) && !isYoung) {
    queue = Promise.resolve(queue).then(awaitSlice);
    return queue;
  }
  pace.stride = now === pace.last ? Math.min(pace.stride * 2, MAX_STRIDE) : 2;
  budget.steps = pace.stride;
  pace.last = now;
  return undefined;
}
