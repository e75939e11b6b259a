import { ours, type Fiber } from "../../runtime/index.js";
import { SharedWork, sharedWorkOf } from "../unrepeatable.js";

/** For each neighbour of a load, how many fibers make the one wait for the other. */
type Edges = Map<Load, number>;

/** What a load is of. */
export interface Subject {
  /** Names it in the error for a cycle. */
  describe(): string;
}

/**
 * A cache's or a batch's load, in the graph of which loads wait for which. The graph never has a cycle, as the wait
 * that would close one is refused. Its members are not `#private`, since two copies of the library can share a graph.
 */
export class Load extends SharedWork {
  awaits: Edges | undefined = undefined;
  awaitedBy: Edges | undefined = undefined;

  constructor(
    root: Fiber,
    readonly subject: Subject,
  ) {
    super(root);
  }
}

/** The load that a fiber is a part of. All shared work is a load. */
export const loadOf = (fiber: Fiber): Load | undefined => sharedWorkOf(fiber) as Load | undefined;

function count(edges: Edges, neighbour: Load, change: number): void {
  const fibers = (edges.get(neighbour) ?? 0) + change;
  if (fibers > 0) edges.set(neighbour, fibers);
  else edges.delete(neighbour);
}

/** Notes that one more fiber of `outer` waits for `inner`, or one fewer. */
export function countWait(outer: Load, inner: Load, change: 1 | -1): void {
  count((outer.awaits ??= new Map<Load, number>()), inner, change);
  count((inner.awaitedBy ??= new Map<Load, number>()), outer, change);
}

/** Searches breadth first, an edge at a time, and gives the path from `goal` back to `start` if there is one. */
function* search(start: Load, goal: Load, direction: "awaits" | "awaitedBy"): Generator<void, Load[] | undefined> {
  // A Map's iterator also reaches what is added meanwhile.
  const cameFrom = new Map<Load, Load | undefined>([[start, undefined]]);
  for (const load of cameFrom.keys()) {
    if (load === goal) {
      const path = [];
      for (let step: Load | undefined = goal; step; step = cameFrom.get(step)) path.push(step);
      return path;
    }
    for (const neighbour of load[direction]?.keys() ?? []) {
      if (!cameFrom.has(neighbour)) cameFrom.set(neighbour, load);
      yield;
    }
  }
  return undefined;
}

/** The loads from `inner` to `outer`, each waiting for the next. Searching from both ends costs only the smaller side. */
function pathBetween(inner: Load, outer: Load): Load[] | undefined {
  if (inner !== outer && !(inner.awaits?.size && outer.awaitedBy?.size)) return undefined;
  const down = search(inner, outer, "awaits");
  const up = search(outer, inner, "awaitedBy");
  for (;;) {
    const below = down.next();
    if (below.done) return below.value?.reverse();
    const above = up.next();
    if (above.done) return above.value;
  }
}

/** How many loads are named at each end of a long cycle. */
const NAMED = 5;

/** The error for letting `outer` wait for `inner`, if that would close a cycle. */
export function cycleError(outer: Load, inner: Load): Error | undefined {
  const path = pathBetween(inner, outer);
  if (!path) return undefined;
  const names = [...path, inner].map(({ subject }) => subject.describe());
  const omitted = names.length - 2 * NAMED;
  if (omitted > 1) names.splice(NAMED, omitted, `… ${omitted} more`);
  const error = new Error(`A load needs its own result: ${names.join(" → ")}`);
  return ours(Object.assign(error, { retryable: false, transient: false }));
}
