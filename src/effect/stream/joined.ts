import { isThenable, type Fiber, type Node } from "../../runtime/index.js";
import { awaitUnder, before, MORE, onValue, unwind, type Push, type Sink } from "./sink.js";

// `map`, `filter` and `scan`. Neighbours of these kinds run in one loop, which saves a call for each and costs no stack.
// An item pays one step for all of them.

/** A user's function of an item and its place. */
export type ItemCallback = (item: unknown, index: number) => unknown;

export type Reducer = (total: unknown, item: unknown) => unknown;

const enum Kind {
  Map,
  Filter,
  Scan,
}

/** One stage, for one run. */
class Stage {
  index = 0;
  /** The total of a `scan`, or the item that a `filter` has in hand while it waits. */
  held: unknown = undefined;
  /** Takes the result of an async callback. */
  frame: Node | undefined = undefined;

  constructor(
    readonly kind: Kind,
    readonly callback: (first: never, second: never) => unknown,
    /** The stage after it, if that is joined to it. */
    readonly next: Stage | undefined,
    /** What comes after the last of them. */
    readonly push: Push,
  ) {}
}

/** A sink that begins with joined stages. */
interface Joined extends Sink {
  readonly first?: Stage;
}

function pass(first: Stage | undefined, push: Push, item: unknown, fiber: Fiber): Node | undefined {
  for (let stage = first; stage !== undefined; stage = stage.next) {
    if (fiber.cancellation !== undefined) return unwind(fiber);
    const { kind, callback } = stage;
    if (kind === Kind.Map) {
      item = (callback as ItemCallback)(item, stage.index++);
      if (isThenable(item)) return suspend(stage, item, fiber);
    } else if (kind === Kind.Filter) {
      const holds = (callback as ItemCallback)(item, stage.index++);
      if (holds === true) continue;
      if (isThenable(holds)) {
        stage.held = item;
        return suspend(stage, holds, fiber);
      }
      if (!holds) return MORE;
    } else {
      item = stage.held = (callback as Reducer)(stage.held, item);
      if (isThenable(item)) return suspend(stage, item, fiber);
    }
  }
  return push(item, fiber);
}

function suspend(stage: Stage, result: PromiseLike<unknown>, fiber: Fiber): undefined {
  return awaitUnder((stage.frame ??= resumption(stage)), result, fiber);
}

const resumption = (stage: Stage): Node =>
  onValue((result, fiber) => {
    const { kind, next, push } = stage;
    if (kind === Kind.Filter) return result ? pass(next, push, stage.held, fiber) : MORE;
    if (kind === Kind.Scan) stage.held = result;
    return pass(next, push, result, fiber);
  });

function join(kind: Kind, callback: Stage["callback"], sink: Joined, held?: unknown): Joined {
  const { push, depth } = sink.first ? { push: sink.first.push, depth: sink.depth } : before(sink, (next) => next);
  const first = new Stage(kind, callback, sink.first, push);
  first.held = held;
  return { first, depth, push: (item, fiber) => pass(first, push, item, fiber) };
}

export const mapping = (callback: ItemCallback, sink: Sink): Sink => join(Kind.Map, callback, sink);

export const filtering = (predicate: ItemCallback, sink: Sink): Sink => join(Kind.Filter, predicate, sink);

export const scanning = (reducer: Reducer, initial: unknown, sink: Sink): Sink =>
  join(Kind.Scan, reducer, sink, initial);
