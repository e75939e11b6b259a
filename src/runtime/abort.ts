/** One listener serves all the runs on a signal, however many: Node warns of a leak at eleven. */
class Watchers extends Set<() => void> {
  handleEvent(): void {
    for (const watcher of this) watcher();
  }
}

const watched = /* @__PURE__ */ new WeakMap<AbortSignal, Watchers>();

/** Calls `watcher` when the signal aborts, or at once if it has. Gives the function that stops watching. */
export function watchSignal(signal: AbortSignal, watcher: () => void): () => void {
  const watchers = watched.get(signal) ?? new Watchers();
  if (watchers.size === 0) {
    watched.set(signal, watchers);
    signal.addEventListener("abort", watchers);
  }
  watchers.add(watcher);
  if (signal.aborted) watcher();
  return () => {
    if (watchers.delete(watcher) && watchers.size === 0) signal.removeEventListener("abort", watchers);
  };
}
