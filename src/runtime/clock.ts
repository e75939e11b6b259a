import { now } from "./now.js";
import { pause, type Budget } from "./scheduler.js";

/** Everything that makes one run differ from the next: time, chance, and when it hands the event loop back. */
export interface RunClock {
  /** Milliseconds from any fixed moment. It never goes back. */
  now(): number;
  /** Calls `fire` after `ms`, which may be `Infinity`. Gives the function that cancels it. */
  timer(fire: () => void, ms: number): () => void;
  /** A number from 0 up to 1. */
  random(): number;
  /** Called when a run has used up its steps: renews them, or gives a promise to wait for first. `deadline` is the running fiber's. */
  pause(budget: Budget, deadline?: number): Promise<void> | undefined;
}

/** `setTimeout` fires at once when given more than this. */
export const MAX_DELAY = 0x7fff_ffff;

/** Bound to a timer, this takes half the memory of a closure. */
function clear(this: ReturnType<typeof setTimeout>): void {
  clearTimeout(this);
}

/** The real clock. It reads the globals at each call, so fake timers drive it too. */
export const systemClock: RunClock = {
  now,
  timer(fire, ms) {
    return ms > MAX_DELAY ? longTimer(fire, ms) : clear.bind(setTimeout(fire, ms));
  },
  random: () => Math.random(),
  pause,
};

/** Waits for the longest delay that there is, and then for the rest. */
function longTimer(fire: () => void, ms: number): () => void {
  if (ms === Infinity) return () => undefined;
  let cancel = systemClock.timer(() => {
    cancel = systemClock.timer(fire, ms - MAX_DELAY);
  }, MAX_DELAY);
  return () => cancel();
}
