import type { Fiber } from "../../runtime/fiber.js";
import { fail, nodeOf, succeed, UNIT, type Node } from "../../runtime/node.js";
import { act, flatMap, guard, onCatch, onward } from "../../runtime/primitives.js";
import { isThenable } from "../../runtime/show.js";
import { checkFunction } from "../arguments.js";
import { EAGER } from "../step.js";

/** A user's function that is called for its effect. */
export type Observer = (value: never) => unknown;

/** Awaits a promise, and runs a step, that an observer returned. Only `strict` heeds a Left, Fail or None. */
function finish(result: unknown, strict: boolean, fiber: Fiber): Node | undefined {
  const node = nodeOf(result);
  if (node) return strict || !(EAGER in (result as object)) ? node : UNIT;
  if (!isThenable(result)) return UNIT;
  guard(fiber, (failure, awaited) => (failure ? fail(failure) : finish(awaited, strict, fiber)));
  return fiber.await(result);
}

/** Calls an observer, and finishes whatever it returns. */
export const notify = (observer: () => unknown, strict = false): Node =>
  act((fiber) => finish(observer(), strict, fiber));

/** `andThen`, `peek` and `onSuccess`. */
export function observe(name: string, source: Node, observer: Observer, strict?: boolean): Node {
  checkFunction(name, "callback", observer);
  const watch = (value: never): Node =>
    onward(
      notify(() => observer(value), strict),
      succeed(value),
    );
  return flatMap(source, watch, name, observer);
}

export function onFailure(source: Node, observer: Observer): Node {
  checkFunction("onFailure", "callback", observer);
  return onCatch(
    source,
    (failure) =>
      onward(
        notify(() => observer(failure.error as never)),
        fail(failure),
      ),
    "onFailure",
    observer,
  );
}
