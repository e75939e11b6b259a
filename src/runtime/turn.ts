/** A request for a turn of the event loop. On Node it can be kept from holding the process. */
export interface Turn {
  ref?(): void;
  unref?(): void;
}

interface Request {
  (callback: () => void): Turn;
  /** The fakes of sinon, Jest and Vitest have this, and it keeps the real functions. */
  readonly clock?: { readonly _setTimeout?: Request };
}

interface Port {
  onmessage: (() => void) | null;
  postMessage(message: unknown): void;
  close(): void;
}

interface Host {
  readonly setImmediate?: Request;
  readonly setTimeout: Request;
  readonly MessageChannel?: new () => Record<"port1" | "port2", Port>;
  readonly WebSocketPair?: unknown;
}

// Taken at import, before a test can fake them. A fake that came earlier gives itself away by its name or its `clock`.
const { setImmediate: immediate, setTimeout: timer, WebSocketPair } = globalThis as unknown as Host;

/** Whether this is workerd, the runtime of Cloudflare Workers. */
export const isWorkerd = !!WebSocketPair;

/** Calls back in a later turn of the real event loop, whatever a test has faked. */
export function requestTurn(callback: () => void): Turn {
  if (immediate?.name === "setImmediate" && !immediate.clock) return immediate(callback);
  // Not taken at import, since Node loads it on first use, which takes some milliseconds.
  const { MessageChannel } = globalThis as unknown as Host;
  // Browsers delay nested timers, so a message is better. But Jest's jsdom has none, and workerd's keep timers from firing.
  if (!MessageChannel || isWorkerd) return (timer.clock?._setTimeout ?? timer)(callback);
  const { port1, port2 } = new MessageChannel();
  port1.onmessage = () => {
    port1.close();
    callback();
  };
  port2.postMessage(0);
  return {};
}
