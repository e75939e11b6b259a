import { declared, marked } from "../../runtime/failure.js";
import { fail, succeed, type Node } from "../../runtime/node.js";
import { flatMap, map, onExit, type Callback } from "../../runtime/primitives.js";
import { clip, show } from "../../runtime/show.js";
import { checkFunction, checkOptionalFunction, reject } from "../arguments.js";
import { NoSuchElementException } from "../errors.js";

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

/** `filter` and `filterNot`: keeps a value whose predicate gives `wanted`. */
export function filter(name: string, wanted: boolean, source: Node, predicate: Callback, provider?: Callback): Node {
  checkOptionalFunction(name, "errorProvider", provider);
  return branch(name, source, predicate, (holds, kept) => {
    if (Boolean(holds) === wanted) return kept;
    return flatMap(map(kept, provider ?? (() => undefined)), (error: unknown) =>
      fail(declared(error === undefined ? refusal(wanted, kept.arg) : error)),
    );
  });
}

const refusal = (wanted: boolean, value: unknown): Error =>
  new NoSuchElementException(
    `Predicate ${wanted ? "does not hold" : "holds"} for ${typeof value === "string" ? clip(value, 80) : show(value)}`,
  );

/** Leaves a label on the trail of any failure or cancellation that passes. */
export function named(source: Node, label: string): Node {
  if (typeof label !== "string") reject("named", "label", "a string", label);
  return onExit(
    source,
    (failure, value) => (failure ? fail(marked(failure, ["named", label])) : succeed(value)),
    "named",
    label,
  );
}
