import { now } from "./now.js";
import { isWorkerd, requestTurn, type Turn } from "./turn.js";

// Fairness. All runs share one slice of time per turn of the event loop, and queue for the next when it is spent.

/** A run's allowance of steps. The interpreter counts `steps` down, and asks the clock to pause below zero. */
export interface Budget {
  steps: number;
  pace: Pace | undefined;
}

/** What is known of a run that has asked for more steps. */
interface Pace {
  /** When it first and last asked. */
  readonly first: number;
  last: number;
  /** The allowance that it has earned, which shrinks when steps are slow. */
  stride: number;
  /** The deadline that its last allowance heeds. A fiber with an earlier one must ask again. */
  deadline: number;
  readonly admit: Admit;
}

/** Gives the promise that a run must wait for, unless it may go on at `time`. */
type Admit = (time: number, isYoung: boolean) => Promise<void> | undefined;

/** The steps that a run takes before it first asks. Most runs end sooner, and never read the time. */
export const FIRST_ALLOWANCE = 32;
const MAX_STRIDE = 128;
/** Quick steps may be followed by slow ones. An allowance is small enough to end by the deadline if each takes this long. */
const SLOW_STEP_MS = 50;
const SLICE_MS = 4;
const YOUNG_MS = 2;
/** Ends a slice when the time is frozen, as it is under fake timers. */
const SLICE_CHECKS = 4096;

/**
 * Makes a series of slices, with its queue. Waiters go on in order for as long as a slice lasts, and one that spends it
 * goes to the back of the queue, so no run starves another and a long queue costs linear time.
 */
function slices(): Admit {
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

  function isSliceSpent(time: number): boolean {
    if (checks++ === 0) {
      // Only a callback from the event loop can tell a long slice from a run that has been waiting for I/O.
      sliceStart = time;
      turn = requestTurn(endSlice);
      turn.unref?.();
    }
    return time - sliceStart >= SLICE_MS || checks > SLICE_CHECKS;
  }

  function awaitSlice(): Promise<void> | undefined {
    if (!isSliceSpent(now())) return undefined;
    turn?.ref?.();
    return new Promise((resolve) => (onTurn = resolve));
  }

  return (time, isYoung) => {
    // A young run is not made to pay for the time that others took.
    if (!isSliceSpent(time) || (isYoung && checks <= SLICE_CHECKS)) return undefined;
    return (queue = Promise.resolve(queue).then(awaitSlice));
  };
}

const sharedSlices = /* @__PURE__ */ slices();

/** Renews a budget for a fiber that has `deadline`, or gives the promise to wait for first. */
export function pause(budget: Budget, deadline = Infinity): Promise<void> | undefined {
  const time = now();
  const pace = (budget.pace ??= {
    first: time,
    last: time,
    stride: 1,
    deadline,
    // workerd drops a request's timers when it ends, and kills a request that waits only for another's.
    admit: isWorkerd ? slices() : sharedSlices,
  });
  const turn = pace.admit(time, time - pace.first < YOUNG_MS);
  if (turn) return turn;
  pace.stride = time - pace.last < 1 ? Math.min(pace.stride * 2, MAX_STRIDE) : 2;
  pace.last = time;
  pace.deadline = deadline;
  // The step that asked is taken as well, so an allowance of zero still makes progress.
  budget.steps = Math.min(pace.stride, Math.max(0, deadline - time) / SLOW_STEP_MS) | 0;
  return undefined;
}
