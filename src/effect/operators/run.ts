import { systemClock, type RunClock } from "../../runtime/clock.js";
import { cancelledBy, thrown } from "../../runtime/failure.js";
import type { OnEnd } from "../../runtime/fiber.js";
import { fail, type Node } from "../../runtime/node.js";
import { prepare, type Settings } from "../../runtime/start.js";
import { checkOptionalFunction, checkOptions, reject } from "../arguments.js";

/** A source of time for a run. It is opaque: `virtualClock()` from `tryline/testing` makes one. */
export interface Clock {
  /** For the compiler only: there is no such property at run time. */
  readonly "~clock": true;
}

/** The last argument of every async runner. */
export interface RunOptions {
  /** Cancels the run. */
  readonly signal?: AbortSignal | undefined;
  /** Replaces real time, for tests. */
  readonly clock?: Clock | undefined;
  /** Gets the errors of cleanup that failed after a failure or a cancellation. Default `console.error`. */
  readonly onSuppressed?: ((error: unknown) => unknown) | undefined;
}

/** Checks the options of a runner. */
export function settingsOf(where: string, options: RunOptions | undefined): Settings {
  const settings = checkOptions(where, options) as Record<keyof Settings, Partial<AbortSignal & RunClock> | undefined>;
  const { signal, clock, onSuppressed } = settings;
  if (signal && !signal.addEventListener) reject(where, "signal", "an AbortSignal", signal);
  if (clock && !clock.pause) reject(where, "clock", "made by virtualClock()", clock);
  checkOptionalFunction(where, "onSuppressed", onSuppressed);
  return settings as Settings;
}

/** Starts a run. Bad options are the run's failure, since an async runner never throws. */
export function launch(where: string, node: Node, options: RunOptions | undefined, onEnd: OnEnd): void {
  let settings: Settings | undefined;
  try {
    if (options !== undefined) settings = settingsOf(where, options);
  } catch (error) {
    node = fail(thrown(error));
  }
  const root = prepare(node, settings, onEnd);
  root.run.drain(root);
}

/** A caller that wants its answer now cannot hand the event loop back. */
const UNPAUSED: Settings = {
  clock: { ...systemClock, pause: (budget) => void (budget.steps = 2 ** 29) },
};

/** Runs a graph with no waiting, and gives its outcome. If a step is async, the run is cancelled. */
export function launchSync(node: Node): Parameters<OnEnd> {
  let result: Parameters<OnEnd> | undefined;
  const root = prepare(node, UNPAUSED, (failure, value) => (result = [failure, value]));
  const { run } = root;
  run.drain(root);
  if (result) return result;
  const cancellation = cancelledBy(new Error("getSync: a step is async, so the run was cancelled. Use await get()"));
  root.cancel(cancellation);
  run.drain();
  return [cancellation, undefined];
}
