import { systemClock, type RunClock } from "../../runtime/clock.js";
import { cancelledBy, thrown, type Failure } from "../../runtime/failure.js";
import type { OnEnd } from "../../runtime/fiber.js";
import { fail, Op, outcome, type Node } from "../../runtime/node.js";
import { onExit, type Callback } from "../../runtime/primitives.js";
import { prepare, type Settings } from "../../runtime/start.js";
import { checkFunction, checkOptionalFunction, checkOptions, reject } from "../arguments.js";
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
export type Conclude = (failure: Failure | undefined, value: unknown) => unknown;

export const valueOrRejection: Conclude = (failure, value) => (failure ? Promise.reject(failure.raw) : value);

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
  // The promise of a run that ended at once, or else the function that resolves a pending one.
  let answer: Promise<unknown> | ((result: unknown) => void) | undefined;
  const root = prepare(node, settings, (failure, value) => {
    chain.latest = failure ?? null;
    const result = conclude(failure, value);
    if (typeof answer === "function") answer(result);
    else answer = Promise.resolve(result);
  });
  root.run.drain(root);
  return (answer ?? new Promise<unknown>((resolve) => (answer = resolve))) as Promise<never>;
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
export function latestOf(where: string, { op, arg, latest }: Node): Failure | null {
  const known = op === Op.Succeed ? null : op === Op.Fail ? (arg as Failure) : latest;
  if (known === undefined) throw new Error(`${where}: this Try has not finished a run. Call await run() first`);
  return known;
}

/** A caller that wants its answer now cannot hand the event loop back. */
const UNPAUSED: Settings = {
  clock: { ...systemClock, pause: (budget) => void (budget.steps = 2 ** 29) },
};

/** Runs a chain with no waiting. If a step is async, the run is cancelled. */
export function getSync(chain: Node): unknown {
  let result: Parameters<OnEnd> | undefined;
  const root = prepare(chain, UNPAUSED, (...outcome) => (result = outcome));
  root.run.drain(root);
  const [failure, value] = result ?? [
    cancelledBy(new Error("getSync: a step is async, so the run was cancelled. Use await get()")),
  ];
  chain.latest = failure ?? null;
  if (!failure) return value;
  root.cancel(failure);
  root.run.drain();
  throw failure.raw;
}
