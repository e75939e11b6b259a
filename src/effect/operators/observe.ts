import {
  act,
  fail,
  flatMap,
  isThenable,
  nodeOf,
  onCatch,
  onward,
  succeed,
  UNIT,
  type Failure,
  type Fiber,
  type Node,
} from "../../runtime/index.js";
import { checkFunction } from "../arguments.js";
import { EAGER } from "../step.js";

/** A user's function that is called for its effect. */
export type Listener = (value: never) => unknown;

/** Which of the steps that a listener returns are run. The lazy ones leave out a Left, Fail or None. */
export const enum Heeded {
  LazySteps,
  AllSteps,
}

/** Awaits a promise, and runs a step, that a listener returned. */
export function finish(result: unknown, heeded: Heeded, fiber: Fiber): Node | undefined {
  const node = nodeOf(result);
  if (node) return heeded === Heeded.AllSteps || !(EAGER in (result as object)) ? node : UNIT;
  if (!isThenable(result)) return UNIT;
  fiber.guard((failure, awaited) => (failure ? fail(failure) : finish(awaited, heeded, fiber)));
  return fiber.await(result);
}

/** Calls a listener, and finishes whatever it returns. */
export const notify = (listener: () => unknown, heeded: Heeded = Heeded.LazySteps): Node =>
  act((fiber) => finish(listener(), heeded, fiber));

export function listen(name: "andThen" | "peek" | "onSuccess", source: Node, listener: Listener): Node {
  checkFunction(name, "callback", listener);
  const heeded = name === "andThen" ? Heeded.AllSteps : Heeded.LazySteps;
  const watch = (value: never): Node => {
    const told = notify(() => listener(value), heeded);
    return onward(told, succeed(value));
  };
  return flatMap(source, watch, name, listener);
}

export function onFailure(source: Node, listener: Listener): Node {
  checkFunction("onFailure", "callback", listener);
  const watch = (failure: Failure): Node => {
    const told = notify(() => listener(failure.error as never));
    return onward(told, fail(failure));
  };
  return onCatch(source, watch, "onFailure", listener);
}
