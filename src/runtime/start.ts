import { watchSignal } from "./abort.js";
import { systemClock, type RunClock } from "./clock.js";
import { cancelledBy } from "./failure.js";
import { Fiber, type Env, type OnEnd } from "./fiber.js";
import { interpret } from "./interpreter.js";
import type { Node } from "./node.js";
import { Run, type Reporter } from "./run.js";

/** A run's options. A `Run` is one too, so a run that another starts can take over its clock and reporter. */
export interface Settings {
  readonly signal?: AbortSignal | undefined;
  readonly clock?: RunClock | undefined;
  readonly onSuppressed?: Reporter | undefined;
}

function cancelOn(signal: AbortSignal, root: Fiber): void {
  root.run.listening = true;
  root.run.unwatch = watchSignal(signal, () => root.cancel(cancelledBy(signal.reason)));
}

/** Makes the root fiber of a new run. `root.run.drain(root)` starts it, in the async context that its steps will see. */
export function prepare(node: Node, settings: Settings | undefined, onEnd: OnEnd, env?: Env): Fiber {
  const run = new Run(settings?.clock ?? systemClock, settings?.onSuppressed, interpret);
  const signal = settings?.signal;
  const root = new Fiber(node, run, env, onEnd);
  if (signal) cancelOn(signal, root);
  run.clock.attach?.(run);
  return root;
}

/** Starts a run that its starter may cancel through the root fiber. `onEnd` may be called before this returns. */
export function spawn(node: Node, settings: Settings | undefined, onEnd: OnEnd, env?: Env): Fiber {
  const root = prepare(node, settings, onEnd, env);
  root.run.listening = true;
  root.run.drain(root);
  return root;
}
