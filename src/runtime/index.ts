// The runtime's whole face. ESLint refuses an import of any other of its files from outside.

export { watchSignal } from "./abort.js";
export { MAX_DELAY, systemClock, type RunClock } from "./clock.js";
export { CallContext } from "./context.js";
export { cancelledBy, declared, isError, replacing, thrown, toError, UNWANTED } from "./failure.js";
export type { Failure, Outcome } from "./failure.js";
export { ANY_FORMAT, NODE, shared } from "./format.js";
export { keepSuccess } from "./keep-success.js";
export { FiberState } from "./kernel.js";
export type { Action, EventAttributes, ExitHandler, Fiber, Observer, OnEnd, RootFiber, Settings } from "./kernel.js";
export type { Local } from "./locals.js";
export {
  beginsWork,
  fail,
  isNode,
  isReady,
  nodeOf,
  notAStep,
  outcome,
  outcomeOf,
  readyValue,
  refusal,
  succeed,
  UNIT,
  type Node,
} from "./node.js";
export { isObserved, observe, withObserver } from "./observers.js";
export { ours, ownErrors } from "./own-errors.js";
export { act, call, flatMap, follow, map, onCatch, onExit, onward, type Callback } from "./primitives.js";
export type { Budget } from "./scheduler.js";
export { clip, isObject, isThenable, show, tagOf } from "./show.js";
export { execute, executeSync, prepare } from "./start.js";
export { tools } from "./tools.js";
export { isWorkerd, requestTurn } from "./turn.js";
export { unbroken } from "./unbroken.js";
export { uncancellable } from "./uncancellable.js";
