import { declared, MAX_DELAY, prepare, systemClock } from "../../runtime/index.js";
import type { Fiber, Node, OnEnd, RootFiber, RunClock } from "../../runtime/index.js";

// Work that nobody waits for must not keep a process alive, so its timers are unreferenced. But it may hold a permit or
// share a load that someone does wait for, and it has cleanup to run. So when the process has nothing else to do, the
// timers become ordinary ones and the work is told to stop.

interface Process {
  on?(event: "beforeExit", listener: () => void): unknown;
  off?(event: "beforeExit", listener: () => void): unknown;
}

const hostProcess = (): Process | undefined => (globalThis as { process?: Process }).process;

/** Stops each piece of background work. One listener serves them all, and only while there are any. */
const underWay = /* @__PURE__ */ new Set<() => void>();

function stopAll(): void {
  for (const stop of [...underWay]) stop();
}

interface UnrefTimer {
  readonly fire: () => void;
  readonly due: number;
  cancel: () => void;
}

/** Real time, with timers that do not keep the process alive until `ref` is called. */
class UnrefClock implements RunClock {
  #timers: Set<UnrefTimer> | undefined = new Set();

  now(): number {
    return systemClock.now();
  }

  random(): number {
    return systemClock.random();
  }

  pause(...args: Parameters<RunClock["pause"]>): Promise<void> | undefined {
    return systemClock.pause(...args);
  }

  timer(fire: () => void, ms: number): () => void {
    const timers = this.#timers;
    if (!timers) return systemClock.timer(fire, ms);
    const expire = (): void => {
      timers.delete(timer);
      fire();
    };
    // Background work has ended long before the longest delay.
    const handle = setTimeout(expire, Math.min(ms, MAX_DELAY));
    (handle as { unref?(): void }).unref?.();
    const timer: UnrefTimer = { fire, due: this.now() + ms, cancel: () => clearTimeout(handle) };
    timers.add(timer);
    return () => {
      timers.delete(timer);
      timer.cancel();
    };
  }

  ref(): void {
    for (const timer of this.#timers ?? []) {
      timer.cancel();
      timer.cancel = systemClock.timer(timer.fire, Math.max(0, timer.due - this.now()));
    }
    this.#timers = undefined;
  }
}

/** When background work is told to stop. */
export interface Bounds {
  /** How long it may take, in milliseconds. */
  readonly limit: number;
  /** Called at most once, unless the work has ended: at the limit, or when the process has nothing else to do. */
  stop(cause: "limit" | "exit"): void;
}

/** Like `fiber.detach`, for a run that does not keep the process alive. */
export function inBackground(starter: Fiber, node: Node, onEnd: OnEnd, bounds: Bounds): RootFiber {
  // The clocks of tests bring an observer, and have no real timers.
  const unrefClock = "observer" in starter.clock ? undefined : new UnrefClock();
  const clock = unrefClock ?? starter.clock;

  const leaveBackground = (): void => {
    cancelLimit();
    unrefClock?.ref();
    if (underWay.delete(atExit) && underWay.size === 0) hostProcess()?.off?.("beforeExit", stopAll);
  };
  const stopFor = (cause: "limit" | "exit") => (): void => {
    leaveBackground();
    bounds.stop(cause);
  };
  const atExit = stopFor("exit");
  const cancelLimit = clock.timer(stopFor("limit"), bounds.limit);
  if (unrefClock && underWay.add(atExit).size === 1) hostProcess()?.on?.("beforeExit", stopAll);

  const onSuppressed = (error: unknown): void => starter.report(declared(error));
  return prepare(node, { clock, onSuppressed }, (failure, value) => {
    leaveBackground();
    onEnd(failure, value);
  });
}
