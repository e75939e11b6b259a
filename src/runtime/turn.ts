/** A request for a turn of the event loop. On Node it can be kept from holding the process. */
export interface Turn {
  ref?(): void;
  unref?(): void;
}

// Taken at import, before a test can fake it. A fake that came earlier gives itself away by its `clock`.
const { setImmediate: immediate } = globalThis as { setImmediate?: (callback: () => void) => Turn };

/** Calls back in a later turn of the real event loop, whatever a test has faked. */
export function requestTurn(callback: () => void): Turn {
  if (immediate && !("clock" in immediate)) return immediate(callback);
  const { port1, port2 } = new MessageChannel();
  port1.addEventListener("message", () => {
    port1.close();
    callback();
  });
  port1.start();
  port2.postMessage(0);
  return {};
}
