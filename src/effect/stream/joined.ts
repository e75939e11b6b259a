import type { Fiber, Node } from "../../runtime/index.js";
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
  /** How many joined stages follow it. */
  readonly rank: number;

  constructor(
    readonly kind: Kind,
    readonly callback: (first: never, second: never) => unknown,
    /** The stage after it, if that is joined to it. */
    readonly next: Stage | undefined,
    /** What comes after the last of them. */
    readonly push: Push,
  ) {
    this.rank = next ? next.rank + 1 : 0;
  }
}

/** A sink that begins with joined stages. */
interface Joined extends Sink {
  readonly first?: Stage;
}

/**
 * V8 inlines a call only at a place that has always called the same function, so neighbouring maps are called from
 * places of their own. That speeds up a process's one hot pipeline by half, and does nothing where many share the places.
 */
function callMap(stage: Stage, item: unknown): unknown {
  const callback = stage.callback as ItemCallback;
  const index = stage.index++;
  switch (stage.rank) {
    case 0:
      return callback(item, index);
    case 1:
      return callback(item, index);
    case 2:
      return callback(item, index);
    default:
      return callback(item, index);
  }
}

/** `isThenable` for this loop alone, where V8 can fit it to the items that it meets. */
const isPending = (value: unknown): value is PromiseLike<unknown> =>
  typeof (value as { then?: unknown } | null | undefined)?.then === "function";

function pass(first: Stage | undefined, push: Push, item: unknown, fiber: Fiber): Node | undefined {
  for (let stage = first; stage !== undefined; stage = stage.next) {
    if (fiber.cancellation !== undefined) return unwind(fiber);
    const { kind, callback } = stage;
    if (kind === Kind.Filter) {
      const holds = (callback as ItemCallback)(item, stage.index++);
      if (holds === true) continue;
      if (!holds) return MORE;
      if (isPending(holds)) {
        stage.held = item;
        return suspend(stage, holds, fiber);
      }
    } else {
      if (kind === Kind.Map) item = callMap(stage, item);
      else item = stage.held = (callback as Reducer)(stage.held, item);
      if (isPending(item)) return suspend(stage, item, fiber);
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
