import {
  execute,
  executeSync,
  fail,
  onExit,
  outcome,
  outcomeOf,
  thrown,
  type Callback,
  type Failure,
  type Node,
  type RunClock,
  type Settings,
} from "../../runtime/index.js";
import { checkFunction, checkOptionalFunction, checkOptions, reject } from "../arguments.js";
import { isWorthTracing, withAwaiters } from "../errors/awaiters.js";
import { trails } from "../errors/trail.js";
import { recover, type Finish } from "./recover.js";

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

/** Makes a runner's result from a run's outcome. */
export type Conclude = (failure: Failure | undefined, value?: unknown) => unknown;

export const valueOrRejection: Conclude = (failure, value) => (failure ? rejecting(failure) : value);

/** Rejects the promise that is resolved with it. Node would spend a microsecond on tracking a `Promise.reject` as unhandled. */
const rejecting = (failure: Failure): object => ({
  then: (_resolve: unknown, reject: (reason: unknown) => void) => reject(remembered(failure)),
});

/** What to reject with or throw. The failure is kept beside it, for `explain`. */
function remembered(failure: Failure): unknown {
  trails.keeper?.rejected(failure);
  return failure.raw;
}

/** Runs a chain, and promises what `conclude` makes of its outcome. Bad options are the run's failure, since an async runner never throws. */
export function launch(
  where: string,
  chain: Node,
  options: RunOptions | undefined,
  conclude: Conclude,
): Promise<never> {
  let node = chain;
  let settings: Settings | undefined;
  try {
    if (options !== undefined) settings = settingsOf(where, options);
  } catch (error) {
    node = fail(thrown(error));
  }
  let resolve: ((result: unknown) => void) | undefined;
  // A run that ends at once needs no pending promise.
  let resolved: Promise<unknown> | undefined;
  execute(node, settings, (failure, value) => {
    chain.latest = failure ?? null;
    const result =
      failure !== undefined && isWorthTracing(failure) ? withAwaiters(failure, conclude) : conclude(failure, value);
    if (resolve) resolve(result);
    else resolved = Promise.resolve(result);
  });
  return (resolved ?? new Promise<unknown>((settle) => (resolve = settle))) as Promise<never>;
}

/** Like `get`, with a failure handed to `handler`. */
export async function getOr(
  where: string,
  chain: Node,
  handler: Callback,
  finish: Finish,
  options?: RunOptions,
): Promise<never> {
  const recorded = onExit(chain, (failure, value) => {
    chain.latest = failure ?? null;
    return outcome(failure, value);
  });
  return launch(
    where,
    recover(where, recorded, [checkFunction(where, "handler", handler)], finish),
    options,
    valueOrRejection,
  );
}

/** How a chain's latest run ended, where `null` is a success. */
export function latestOf(where: string, chain: Node): Failure | null {
  const settled = outcomeOf(chain);
  if (settled) return settled.failure ?? null;
  if (chain.latest !== undefined) return chain.latest;
  throw new Error(`${where}: this Try has not finished a run. Call await run() first`);
}

const notSync = (): Error => new Error("getSync: a step is async, so the run was cancelled. Use await get()");

/** Runs a chain with no waiting. If a step is async, the run is cancelled. */
export function getSync(chain: Node): unknown {
  const { failure, value } = executeSync(chain, notSync);
  chain.latest = failure ?? null;
  if (failure) throw remembered(failure);
  return value;
}
