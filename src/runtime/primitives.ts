import type { Failure } from "./failure.js";
import type { Action, ExitHandler, Fiber } from "./kernel.js";
import { fail, Node, nodeOf, notAStep, Op, UNIT } from "./node.js";
import { isThenable } from "./show.js";

// Everything that the library offers is built from the nodes made here and in node.ts. `name` and `detail` are for
// printing; a node that an operator makes for its own use leaves them out.

/** A user's function, whose argument types were checked by the typed front. */
export type Callback = (...args: never[]) => unknown;

/** Calls `work({ signal })` where observers can see it, and awaits the result. */
export const call = (work: Callback, name = "of", detail: unknown = work): Node =>
  new Node(Op.Call, undefined, work, name, detail);

/** Hands the fiber to an action. The interpreter does not run `source`: the action decides how and how often. */
export const act = (action: Action, source?: Node, name?: string, detail?: unknown): Node =>
  new Node(Op.Act, source, action, name, detail);

/** After a success, calls `transform(value)` and awaits the result. */
export const map = (source: Node, transform: Callback, name?: string, detail?: unknown): Node =>
  new Node(Op.Map, source, transform, name, detail);

/** After a success, calls `next(value)` and runs the step, or the promise of a step, that it gives. */
export const flatMap = (source: Node, next: Callback, name?: string, detail?: unknown): Node =>
  new Node(Op.FlatMap, source, next, name, detail);

/** After a failure, but not a cancellation, runs the node that `handler` gives. */
export const onCatch = (
  source: Node,
  handler: (failure: Failure, fiber: Fiber) => Node,
  name?: string,
  detail?: unknown,
): Node => new Node(Op.Catch, source, handler, name, detail);

/**
 * Calls `handler` after any outcome. It is the one kind of node that still runs in a cancelled fiber, so a handler
 * must hand a cancellation on, and may start further work only through `fiber.shield`.
 */
export const onExit = (source: Node, handler: ExitHandler, name?: string, detail?: unknown): Node =>
  new Node(Op.Exit, source, handler, name, detail);

/** After a success, goes on with `next`. Unlike a `flatMap` it is no step, so cancellation does not take hold here. */
export const onward = (source: Node, next: Node): Node => onExit(source, (failure) => (failure ? fail(failure) : next));

const FLATTEN = /* @__PURE__ */ flatMap(UNIT, (step: unknown) => step);

/** Gives the node of a step, or suspends the fiber for the promise of one. A step goes first, as one may be thenable. */
export function follow(step: unknown, fiber: Fiber): Node | undefined {
  const node = nodeOf(step);
  if (node !== undefined) return node;
  if (!isThenable(step)) throw notAStep(step);
  fiber.push(FLATTEN);
  return fiber.await(step);
}
