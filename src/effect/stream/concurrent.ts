import { act, isThenable, succeed, type Failure, type Fiber, type Node } from "../../runtime/index.js";
import { checkFunction, checkOptions, reject } from "../arguments.js";
import { concurrencyOf, type Branches, type ConcurrencyOptions } from "../operators/concurrent.js";
import { Heeded, finish } from "../operators/observe.js";
import { mapping, type ItemCallback } from "./joined.js";
import { Relay, type Lane, type RelayOptions } from "./relay.js";
import { feed, flow, flowOf, MORE, onValue, sinkOf, unwind, type Flow, type Sink } from "./sink.js";
import { pushAll } from "./sources.js";
import { expander, flatMapping, peeking } from "./stages.js";

/** How many items a Stream's `map` or `flatMap` works on at once. `concurrency` defaults to 1. */
export interface StreamMapOptions extends ConcurrencyOptions {
  /** Whether results come in input order, rather than as they finish. Default true. */
  readonly ordered?: boolean | undefined;
}

interface Limits extends RelayOptions {
  /** Whether a failure of the source cancels the items in progress, which otherwise finish first. */
  readonly cancelsAtSourceFailure?: boolean;
}

/** The action of an item's own fiber. It gives the item's result, or writes many to its lane and gives `WRITTEN`. */
type Work = (item: unknown, index: number, fiber: Fiber, lane: Lane, relay: Relay) => Node | undefined;

const WRITTEN: unique symbol = /* @__PURE__ */ Symbol();

function limitsOf(where: string, options: StreamMapOptions | undefined): Limits {
  const { ordered = true } = checkOptions(where, options);
  if (typeof ordered !== "boolean") reject(where, "ordered", "true or false", ordered);
  return { concurrency: concurrencyOf(where, options, 1), ordered };
}

/** Works on several items at once. The next is pulled only when there is room for it, and the one before has begun. */
const concurrently = (source: Flow, sink: Sink, limits: Limits, work: Work): Node =>
  act((owner) => {
    const relay = new Relay(owner, sink, limits);
    let taken = 0;
    const begin = (item: unknown, puller: Fiber): Node | undefined => {
      if (puller.cancellation !== undefined) return unwind(puller);
      const index = taken++;
      const lane = relay.open();
      const working = act((fiber) => {
        relay.admit();
        return work(item, index, fiber, lane, relay);
      });
      relay.start(working, (failure, value) => {
        if (failure !== undefined) relay.failNow(failure);
        else if (value === WRITTEN) relay.close(lane);
        else relay.closeWith(lane, value);
      });
      return relay.awaitRoom(puller);
    };
    const onSourceEnd = (failure: Failure | undefined): void =>
      failure && (limits.cancelsAtSourceFailure ? relay.failNow(failure) : relay.failLater(failure));
    relay.start(feed(source, sinkOf(begin)), onSourceEnd);
  });

export function map(source: Flow, callback: ItemCallback, options?: StreamMapOptions): Flow {
  checkFunction("map", "callback", callback);
  const limits = limitsOf("map", options);
  const work: Work = (item, index, fiber) => {
    const result = callback(item, index);
    return isThenable(result) ? fiber.await(result) : succeed(result);
  };
  const open = (sink: Sink): Node =>
    limits.concurrency > 1 ? concurrently(source, sink, limits, work) : feed(source, mapping(callback, sink));
  return flow(open, source, "map", callback);
}

/** Feeds a sink with the value of each step, and the items of each Stream, that `callback` gives. */
export function flatten(where: string, source: Flow, callback: ItemCallback, limits: Limits, sink: Sink): Node {
  if (limits.concurrency === 1) return feed(source, flatMapping(where, callback, sink));
  const written = onValue(() => succeed(WRITTEN));
  return concurrently(source, sink, limits, (item, index, fiber, lane, relay) => {
    const write = (inner: Flow): Node => {
      fiber.push(written);
      return feed(inner, relay.sinkOf(lane));
    };
    return expander(where, succeed, write)(callback(item, index), fiber);
  });
}

export function flatMap(source: Flow, callback: ItemCallback, options?: StreamMapOptions): Flow {
  checkFunction("flatMap", "callback", callback);
  const limits = limitsOf("flatMap", options);
  return flow((sink) => flatten("flatMap", source, callback, limits, sink), source, "flatMap", callback);
}

export function merge(streams: readonly unknown[]): Flow {
  const where = "Stream.merge";
  if (!Array.isArray(streams)) reject(where, "streams", "an array", streams);
  const all = Array.from<unknown>(streams);
  const nodes = all.map((each, index) => flowOf(each) ?? reject(where, `streams[${index}]`, "a Stream", each));
  const source = flow((sink) => pushAll(all, sink));
  const open = (sink: Sink): Node =>
    flatten(where, source, (each) => each, { concurrency: Infinity, ordered: false }, sink);
  return flow(open, undefined, where, { nodes, keys: undefined } satisfies Branches);
}

/** Calls `callback` for each item, and finishes whatever it returns. */
export function visit(source: Flow, callback: ItemCallback, concurrency: number): Node {
  const drop = (): Node => MORE;
  if (concurrency === 1) return feed(source, sinkOf(peeking(callback, Heeded.AllSteps, drop)));
  const work: Work = (item, index, fiber) => finish(callback(item, index), Heeded.AllSteps, fiber);
  return concurrently(source, sinkOf(drop), { concurrency, ordered: false }, work);
}
