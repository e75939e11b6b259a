import {
  declared,
  fail,
  flatMap,
  isObject,
  map,
  onCatch,
  onExit,
  type Fiber,
  replacing,
  succeed,
  type Callback,
  type Failure,
  type Node,
} from "../../runtime/index.js";
import { checkFunction, isPlainObject, reject } from "../arguments.js";
import { trails } from "../errors/trail.js";

/** Finds the handler for an error, if there is one. */
type Selector = (error: unknown) => Callback | undefined;

/** Calls a handler with the error, and says what its result means. */
export type Finish = (error: Node, handler: Callback, failure: Failure) => Node;

/** Reads the arguments of a recovery: a handler, a class and a handler, a name and a handler, or a table. */
function selectorOf(where: string, args: unknown[]): Selector {
  const [first, second] = args;
  if (typeof first === "function") {
    if (args.length < 2) return () => first as Callback;
    const handler = checkFunction(where, "handler", second as Callback);
    if (!first.prototype) reject(where, "errorClass", "a class", first);
    return (error) => (error instanceof first ? handler : undefined);
  }
  const table = typeof first === "string" ? { [first]: second } : first;
  if (!isPlainObject(table)) reject(where, "handler", "a function, an error class, a name or a table", first);
  const handlers = new Map<unknown, Callback>();
  for (const [name, handler] of Object.entries(table)) {
    handlers.set(name, checkFunction(where, `the handler for ${name}`, handler as Callback));
  }
  return (error) => (isObject(error) ? handlers.get(error.name) : undefined);
}

/** Hands the selected failures to their handler. */
export function recover(name: string, source: Node, args: unknown[], finish: Finish): Node {
  const select = selectorOf(name, args);
  const handle = (failure: Failure, fiber: Fiber): Node => {
    const handler = select(failure.error);
    if (!handler) return fail(failure);
    if (finish !== asFailure) trails.keeper?.handling(fiber, failure);
    return finish(succeed(failure.error), handler, failure);
  };
  return onCatch(source, handle, name, args[0]);
}

/** Takes a handler's result as the value. */
export const asValue: Finish = (error, handler) => map(error, handler);

/** Takes a handler's result as the step to go on with. */
export const asStep: Finish = (error, handler) => flatMap(error, handler);

/** Takes a handler's result as the new failure. */
export const asFailure: Finish = (error, handler, failure) =>
  flatMap(map(error, handler), (mapped: unknown) => fail(replacing(failure, declared(mapped))));

/** Turns a success or a failure into a value. A cancellation passes. */
export const reify = (
  source: Node,
  toValue: (failure: Failure | undefined, value: unknown) => unknown,
  name?: string,
): Node =>
  onExit(source, (failure, value) => (failure?.cancelled ? fail(failure) : succeed(toValue(failure, value))), name);
