import { requestTurn, systemClock } from "../../runtime/index.js";

// The real event loop, whatever a test has faked.

/** Resolves in a later turn of the event loop, so after every promise callback that is or becomes due in this one. */
export const nextTurn = (): Promise<void> => new Promise((resolve) => requestTurn(resolve));

/** So many turns in one millisecond mean that fake timers have frozen the time. */
const FROZEN_TURNS = 10_000;

/** Whether `condition` comes to hold within `ms` of real time. */
export async function comesTrue(condition: () => boolean, ms: number): Promise<boolean> {
  const start = systemClock.now();
  for (let last = start, frozen = 0; !condition(); await nextTurn()) {
    const now = systemClock.now();
    frozen = now === last ? frozen + 1 : 0;
    last = now;
    if (now - start >= ms || frozen >= FROZEN_TURNS) return false;
  }
  return true;
}
