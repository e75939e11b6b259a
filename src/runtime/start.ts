import { watchSignal } from "./abort.js";
import { systemClock } from "./clock.js";
import { cancelledBy, type Outcome } from "./failure.js";
import { RuntimeFiber } from "./fiber.js";
import { interpret } from "./interpreter.js";
import type { OnEnd, RootFiber, Settings } from "./kernel.js";
import type { Node } from "./node.js";
import { Run } from "./run.js";

function cancelOn(signal: AbortSignal, root: RuntimeFiber): void {
  root.run.isWakeable = true;
  root.run.unwatch = watchSignal(signal, () => root.cancel(cancelledBy(signal.reason)));
}

function newRoot(node: Node, settings: Settings | undefined, onEnd: OnEnd): RuntimeFiber {
  const root = new RuntimeFiber(node, new Run(settings, interpret), undefined, onEnd, undefined);
  if (settings?.signal) cancelOn(settings.signal, root);
  return root;
}

/** Prepares a run, which its caller starts, and may cancel, through the root fiber. */
export const prepare: (node: Node, settings: Settings | undefined, onEnd: OnEnd) => RootFiber = newRoot;

function begin(node: Node, settings: Settings | undefined, onEnd: OnEnd): RuntimeFiber {
  const root = newRoot(node, settings, onEnd);
  root.run.drain(root);
  return root;
}

/** Starts a run that only its signal can cancel, which is cheaper. `onEnd` may be called before this returns. */
export const execute: (node: Node, settings: Settings | undefined, onEnd: OnEnd) => void = begin;

/** So many steps that a run hardly ever asks for more. */
const AMPLE_STEPS = 2 ** 29;

/** A caller that wants its answer now cannot hand the event loop back. */
const UNPAUSED: Settings = {
  clock: /* @__PURE__ */ Object.assign({}, systemClock, {
    pause(budget: { steps: number }): undefined {
      budget.steps = AMPLE_STEPS;
    },
  }),
};

/** Runs a node with no waiting. If it has to wait, it is cancelled with what `reasonToCancel` gives. */
export function executeSync(node: Node, reasonToCancel: () => Error): Outcome {
  let result: Outcome | undefined;
  const root = begin(node, UNPAUSED, (failure, value) => (result = { failure, value }));
  if (result) return result;
  const failure = cancelledBy(reasonToCancel());
  root.cancel(failure);
  root.run.drain();
  return { failure, value: undefined };
}
