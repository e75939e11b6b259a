import { act, fail, flatMap, nodeOf, onExit, outcome, shared, succeed, UNIT } from "../../runtime/index.js";
import type { Failure, Fiber, Node } from "../../runtime/index.js";

// A stream pushes its items into a sink, and takes the next from its source only when the sink is done with the last.
// So back-pressure needs no buffer, stages that do not wait are plain nested calls, and whatever a source holds is
// guarded by the frames below them, as in any other chain.

/**
 * Takes one item, as an action would: it gives a node to run, or suspends the fiber. So its caller pushes the frame that
 * goes on afterwards before calling it. A result of `STOP` asks for no more items.
 */
export type Push = (item: unknown, fiber: Fiber) => Node | undefined;

export interface Sink {
  readonly push: Push;
  /** How many stages one call of `push` may go through. */
  readonly depth: number;
}

/**
 * A stream in the graph: a frame that is handed a sink, and gives the node that feeds it. That node gives `STOP` if the
 * sink did. The frame's `source` is there for printing.
 */
export type Flow = Node;

/** What a `Push` gives if it is done with the item and has pushed no frame. Its caller may go on without the interpreter. */
export const MORE: Node = /* @__PURE__ */ shared("stream.more", /* @__PURE__ */ succeed(undefined));

/** Stopping early is a success, so it travels as a value. A source that then fails to close fails the run. */
export const STOP: unique symbol = /* @__PURE__ */ Symbol.for("tryline.stream.stop");
export const STOPPED: Node = /* @__PURE__ */ succeed(STOP);

const END: unique symbol = /* @__PURE__ */ Symbol();
/** What a round of a `loop` gives to end it. */
export const ENDED: Node = /* @__PURE__ */ succeed(END);

/** Past this many nested calls an item goes through the interpreter, so that a long pipeline costs no stack. */
const MAX_DEPTH = 64;

/** Where a stream begins. Unlike `UNIT` it does not print. */
const START = /* @__PURE__ */ act(() => UNIT);

export const flow = (open: (sink: Sink) => Node, source?: Flow, name?: string, detail?: unknown): Flow =>
  flatMap(source ?? START, open, name, detail);

/** The flow of a Stream of any copy of the library, or `undefined` for any other value. */
export const flowOf = (value: unknown): Flow | undefined =>
  nodeOf((value as { readonly "~flow"?: unknown } | null | undefined)?.["~flow"]);

/** Runs a stream into a sink. */
export const feed = (source: Flow, sink: Sink): Node =>
  act((fiber) => {
    fiber.push(source);
    return succeed(sink);
  });

/** A sink that calls no other. */
export const sinkOf = (push: Push): Sink => ({ push, depth: 0 });

/** Puts a stage in front of a sink. */
export function before({ push, depth }: Sink, stage: (next: Push) => Push): Sink {
  if (depth < MAX_DEPTH) return { push: stage(push), depth: depth + 1 };
  return sinkOf(stage((item) => act((fiber) => push(item, fiber))));
}

/** Calls `push` with `frame` to take its outcome. */
export function pushUnder(frame: Node, push: Push, item: unknown, fiber: Fiber): Node | undefined {
  fiber.push(frame);
  const next = push(item, fiber);
  return next === MORE ? UNIT : next;
}

/** For a sink that finds its fiber cancelled. To drop the item in silence could pass for a stream that ended well. */
export const unwind = (fiber: Fiber): Node => fail(fiber.abortSignals());

/** A frame that hands a success to `push`. */
export const onValue = (push: Push): Node =>
  onExit(UNIT, (failure, value, fiber) => (failure === undefined ? push(value, fiber) : fail(failure)));

/** Suspends the fiber for a promise, whose outcome goes to `frame`. */
export function awaitUnder(frame: Node, promise: PromiseLike<unknown>, fiber: Fiber): undefined {
  fiber.push(frame);
  return fiber.await(promise);
}

/** Whether the next item may follow on the spot, for the price of one step. If not, `next` must go to the interpreter. */
export const mayGoOn = (next: Node | undefined, fiber: Fiber): boolean =>
  next === MORE && fiber.cancellation === undefined && fiber.spendStep();

/** Repeats `round`, which is like a `Push`, until it fails or its outcome is that of `ENDED` or `STOPPED`. */
export function loop(round: (fiber: Fiber) => Node | undefined): Node {
  const again = onExit(UNIT, (failure, value, fiber) => {
    if (failure !== undefined || value === STOP) return outcome(failure, value);
    if (value === END) return UNIT;
    return fiber.cancellation === undefined ? run(fiber) : unwind(fiber);
  });
  function run(fiber: Fiber): Node | undefined {
    fiber.push(again);
    for (;;) {
      const next = round(fiber);
      if (!mayGoOn(next, fiber)) return next;
    }
  }
  return act(run);
}

/**
 * Like `feed`, and then goes on with what `onEnd` makes of the source's own end or failure. A failure or a `STOP` from
 * the sink passes it by, although that comes the same way.
 */
export function feedThen(
  source: Flow,
  sink: Sink,
  onEnd: (failure: Failure | undefined, delivered: number, fiber: Fiber) => Node | undefined,
): Node {
  let delivered = 0;
  let isSinksTurn = false;
  const taken = onExit(UNIT, (failure, value) => {
    isSinksTurn = failure !== undefined || value === STOP;
    return outcome(failure, value);
  });
  const watched = before(sink, (next) => (item, fiber) => {
    delivered++;
    isSinksTurn = true;
    return pushUnder(taken, next, item, fiber);
  });
  return onExit(feed(source, watched), (failure, value, fiber) =>
    isSinksTurn ? outcome(failure, value) : onEnd(failure, delivered, fiber),
  );
}
