import {
  clip,
  declared,
  fail,
  flatMap,
  map,
  onExit,
  ours,
  outcome,
  readyValue,
  show,
  succeed,
  type Callback,
  type Node,
} from "../../runtime/index.js";
import { checkFunction, checkOptionalFunction, reject } from "../arguments.js";
import { NoSuchElementException } from "../errors/library.js";
import { marked, MarkKind } from "../errors/trail.js";

/** How a callback's result is taken: as a value (`map`) or as a step (`flatMap`). */
export type Chain = typeof map;

/** Asks a sync or async predicate about each value, and goes on with what `decide` makes of the answer. */
function branch(name: string, source: Node, predicate: Callback, decide: (holds: unknown, value: Node) => Node): Node {
  checkFunction(name, "predicate", predicate);
  const ask = (value: unknown): Node => {
    const kept = succeed(value);
    return flatMap(map(kept, predicate), (holds: unknown) => decide(holds, kept));
  };
  return flatMap(source, ask, name, predicate);
}

/** `mapIf` and `flatMapIf`. */
export function transformIf(name: string, chain: Chain, source: Node, predicate: Callback, callback: Callback): Node {
  checkFunction(name, "callback", callback);
  return branch(name, source, predicate, (holds, kept) => (holds ? chain(kept, callback) : kept));
}

/** Keeps a value for which the predicate holds, or for `filterNot` does not. */
export function filter(name: "filter" | "filterNot", source: Node, predicate: Callback, provider?: Callback): Node {
  checkOptionalFunction(name, "errorProvider", provider);
  return branch(name, source, predicate, (holds, kept) => {
    if (name === "filter" ? holds : !holds) return kept;
    return flatMap(map(kept, provider ?? (() => undefined)), (error: unknown) =>
      fail(declared(error === undefined ? refusal(holds ? "holds" : "does not hold", readyValue(kept)) : error)),
    );
  });
}

const refusal = (verdict: string, value: unknown): Error =>
  ours(
    new NoSuchElementException(`Predicate ${verdict} for ${typeof value === "string" ? clip(value, 80) : show(value)}`),
  );

/** Leaves a label on the trail of any failure or cancellation that passes. */
export function named(source: Node, label: string): Node {
  if (typeof label !== "string") reject("named", "label", "a string", label);
  return onExit(
    source,
    (failure, value) => (failure ? fail(marked(failure, { kind: MarkKind.Named, label })) : succeed(value)),
    "named",
    label,
  );
}

/** Labels work, such as a request, for the report of a timeout that cuts it off. Unlike `named` it leaves no mark of its own. */
export const activity = (source: Node, label: string): Node => onExit(source, outcome, "activity", label);
