// The real event loop, whatever a test has faked.

// Taken at import, before a test can fake it. A fake that came earlier gives itself away by its `clock`.
const { setImmediate: immediate } = globalThis as { setImmediate?: (callback: () => void) => unknown };

/** Resolves in a later turn of the event loop, so after every promise callback that is or becomes due in this one. */
export const nextTurn = (): Promise<void> =>
  new Promise((resolve) => {
    if (immediate && !("clock" in immediate)) return void immediate(resolve);
    const { port1, port2 } = new MessageChannel();
    port1.addEventListener("message", () => {
      port1.close();
      resolve();
    });
    port1.start();
    port2.postMessage(0);
  });

/** So many turns in one millisecond mean that fake timers have frozen the time. */
const FROZEN_TURNS = 10_000;

/** Whether `condition` comes to hold within `ms` of real time. */
export async function comesTrue(condition: () => boolean, ms: number): Promise<boolean> {
  const start = Date.now();
  for (let last = start, frozen = 0; !condition(); await nextTurn()) {
    const now = Date.now();
    frozen = now === last ? frozen + 1 : 0;
    last = now;
    if (now - start >= ms || frozen >= FROZEN_TURNS) return false;
  }
  return true;
}
