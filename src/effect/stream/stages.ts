import { act, fail, isObject, isReady, isThenable, nodeOf, onExit, ours, outcome } from "../../runtime/index.js";
import { readyValue, show, UNIT, type Node } from "../../runtime/index.js";
import { reject } from "../arguments.js";
import { marked, MarkKind, trails } from "../errors/trail.js";
import { finish, Heeded } from "../operators/observe.js";
import { filtering, mapping, scanning, type ItemCallback, type Reducer } from "./joined.js";
import { awaitUnder, before, feed, feedThen, flow, flowOf, onValue, pushUnder, sinkOf } from "./sink.js";
import { STOP, STOPPED, unwind } from "./sink.js";
import type { Flow, Push, Sink } from "./sink.js";

// The other stages that take one item at a time. Each makes its state afresh for a run, and since a sink has one item at a
// time, that state may hold the item in hand.

/** Calls a listener, finishes whatever it returns, and passes the item on. */
export function peeking(listener: ItemCallback, heeded: Heeded, next: Push): Push {
  let inHand: unknown;
  let index = 0;
  const frame = onValue((_, fiber) => next(inHand, fiber));
  return (item, fiber) => {
    if (fiber.cancellation !== undefined) return unwind(fiber);
    const result = listener(item, index++);
    if (!isObject(result)) return next(item, fiber);
    inHand = item;
    fiber.push(frame);
    return finish(result, heeded, fiber);
  };
}

/** Takes what `flatMap` or `recoverWith` was given: a step, whose value goes to `one`, a Stream, or a promise of either. */
export function expander(where: string, one: Push, many: (inner: Flow) => Node): Push {
  const stepFrame = onValue(one);
  const expand: Push = (given, fiber) => {
    const node = nodeOf(given);
    if (node !== undefined) {
      if (isReady(node)) return one(readyValue(node), fiber);
      fiber.push(stepFrame);
      return node;
    }
    const inner = flowOf(given);
    if (inner !== undefined) return many(inner);
    if (!isThenable(given)) throw notExpandable(where, given);
    return awaitUnder(onValue(expand), given, fiber);
  };
  return expand;
}

const notExpandable = (where: string, given: unknown): TypeError =>
  ours(
    new TypeError(
      `${where}: Expected a step such as a Try, or a Stream, but got ${show(given)}. ` +
        "Wrap it in Try.of or Stream.from, or use map for flatMap",
    ),
  );

export const flatMapping = (where: string, callback: ItemCallback, sink: Sink): Sink =>
  before(sink, (next) => {
    const expand = expander(where, next, (inner) => feed(inner, sink));
    let index = 0;
    return (item, fiber) => (fiber.cancellation !== undefined ? unwind(fiber) : expand(callback(item, index++), fiber));
  });

/** Feeds a sink through a stage that may stop its source by giving `stop()`. To the sink that is a plain end. */
function limited(source: Flow, sink: Sink, stage: (stop: () => Node, next: Push) => Push): Node {
  let hasStopped = false;
  const stop = (): Node => {
    hasStopped = true;
    return STOPPED;
  };
  const limiting = before(sink, (next) => stage(stop, next));
  return onExit(feed(source, limiting), (failure, value) => outcome(failure, hasStopped ? undefined : value));
}

export function take(source: Flow, count: number): Flow {
  const taking = (stop: () => Node, next: Push): Push => {
    let left = count;
    const afterLast = onValue((value) => (value === STOP ? STOPPED : stop()));
    return (item, fiber) => (--left > 0 ? next(item, fiber) : pushUnder(afterLast, next, item, fiber));
  };
  return flow((sink) => (count === 0 ? UNIT : limited(source, sink, taking)), source, "take", count);
}

export function takeWhile(source: Flow, predicate: ItemCallback): Flow {
  const taking = (stop: () => Node, next: Push): Push => {
    let inHand: unknown;
    const decide = sinkOf((holds, fiber) => (holds ? next(inHand, fiber) : stop()));
    return mapping((item, index) => predicate((inHand = item), index), decide).push;
  };
  return flow((sink) => limited(source, sink, taking), source, "takeWhile", predicate);
}

export const filter = (source: Flow, predicate: ItemCallback): Flow =>
  flow((sink) => feed(source, filtering(predicate, sink)), source, "filter", predicate);

export const scan = (source: Flow, reducer: Reducer, initial: unknown): Flow =>
  flow((sink) => feed(source, scanning(reducer, initial, sink)), source, "scan", reducer);

export function peek(source: Flow, listener: (item: unknown) => unknown): Flow {
  const stage = (next: Push): Push => peeking((item) => listener(item), Heeded.LazySteps, next);
  return flow((sink) => feed(source, before(sink, stage)), source, "peek", listener);
}

export function recoverWith(source: Flow, handler: (error: unknown, delivered: number) => unknown): Flow {
  const open = (sink: Sink): Node =>
    feedThen(source, sink, (failure, delivered, fiber) => {
      if (!failure || failure.cancelled) return outcome(failure);
      trails.keeper?.handling(fiber, failure);
      const expand = expander("recoverWith", sink.push, (inner) => feed(inner, sink));
      return act(() => expand(handler(failure.error, delivered), fiber));
    });
  return flow(open, source, "recoverWith", handler);
}

export function named(source: Flow, label: string): Flow {
  if (typeof label !== "string") reject("named", "label", "a string", label);
  const open = (sink: Sink): Node => {
    const fed = feedThen(source, sink, (failure) =>
      failure ? fail(marked(failure, { kind: MarkKind.Named, label })) : UNIT,
    );
    // This frame's name tells a timeout what it cut off.
    return onExit(fed, outcome, "named", label);
  };
  return flow(open, source, "named", label);
}
