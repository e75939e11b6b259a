/** One listener serves all the runs on a signal, however many: Node warns of a leak at eleven. */
const watched = /* @__PURE__ */ new WeakMap<AbortSignal, [watchers: Set<() => void>, listener: () => void]>();

/** Calls `watcher` when the signal aborts, or at once if it has. Gives the function that stops watching. */
export function watchSignal(signal: AbortSignal, watcher: () => void): () => void {
  const [watchers, listener] = watched.get(signal) ?? newWatch();
  if (watchers.size === 0) {
    watched.set(signal, [watchers, listener]);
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
function newWatch(): [Set<() => void>, () => void] {
  const watchers = new Set<() => void>();
  return [watchers, () => watchers.forEach((watcher) => watcher())];
}
