interface Watch {
  readonly watchers: Set<() => void>;
  readonly listener: () => void;
}

/** One listener serves all the runs on a signal, however many: Node warns of a leak at eleven. */
const watches = /* @__PURE__ */ new WeakMap<AbortSignal, Watch>();

/** Calls `watcher` when the signal aborts, or at once if it has. Gives the function that stops watching. */
export function watchSignal(signal: AbortSignal, watcher: () => void): () => void {
  const watch = watches.get(signal) ?? newWatch();
  const { watchers, listener } = watch;
  if (watchers.size === 0) {
    watches.set(signal, watch);
    signal.addEventListener("abort", listener);
  }
  watchers.add(watcher);
  if (signal.aborted) watcher();
  return () => {
    watchers.delete(watcher);
    if (watchers.size === 0) signal.removeEventListener("abort", listener);
  };
}

/** A function of its own, so that the listener holds on to no run. */
function newWatch(): Watch {
  const watchers = new Set<() => void>();
  return { watchers, listener: () => watchers.forEach((watcher) => watcher()) };
}
