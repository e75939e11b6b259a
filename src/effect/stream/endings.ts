import { act, onExit, outcome, type Node } from "../../runtime/index.js";
import { checkFunction } from "../arguments.js";
import { concurrencyOf, type ConcurrencyOptions } from "../operators/concurrent.js";
import { visit } from "./concurrent.js";
import { feed, MORE, sinkOf, type Flow } from "./sink.js";
import { scanning, type ItemCallback, type Reducer } from "./joined.js";

/** Runs `node`, and gives what `result` has by then. */
const giving = (node: Node, result: () => unknown): Node => onExit(node, (failure) => outcome(failure, result()));

export function forEach(source: Flow, callback: ItemCallback, options?: ConcurrencyOptions): Node {
  checkFunction("forEach", "callback", callback);
  const concurrency = concurrencyOf("forEach", options, 1);
  return act(() => giving(visit(source, callback, concurrency), () => undefined), source, "forEach", callback);
}

export function reduce(source: Flow, reducer: Reducer, initial: unknown): Node {
  checkFunction("reduce", "callback", reducer);
  const action = (): Node => {
    let total = initial;
    const keep = (value: unknown): Node => {
      total = value;
      return MORE;
    };
    return giving(feed(source, scanning(reducer, initial, sinkOf(keep))), () => total);
  };
  return act(action, source, "reduce", reducer);
}

export function toArray(source: Flow): Node {
  const action = (): Node => {
    const items: unknown[] = [];
    const keep = (item: unknown): Node => {
      items.push(item);
      return MORE;
    };
    return giving(feed(source, sinkOf(keep)), () => items);
  };
  return act(action, source, "toArray");
}
