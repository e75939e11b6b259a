import { act, fail, flatMap, isObject, isThenable, map, onExit, outcome, succeed, UNIT } from "../../runtime/index.js";
import {
  isObserved,
  watchSignal,
  type CallContext,
  type Callback,
  type Fiber,
  type Node,
} from "../../runtime/index.js";
import { checkFunction, checkOptionalFunction, reject } from "../arguments.js";
import { isAbort } from "../operators/awaited.js";
import { acquisition, cleanUp, using } from "../operators/cleanup.js";
import { opener, type Cursor } from "./cursor.js";
import { awaitUnder, ENDED, feed, flow, flowOf, loop, mayGoOn, onValue, STOP, STOPPED } from "./sink.js";
import type { Flow, Push, Sink } from "./sink.js";

const SOURCES = "an iterable, an async iterable, or a web or Node stream";

/** Names each pull for the observers. */
const PULL = /* @__PURE__ */ act(() => UNIT, undefined, "Stream.from");

/** Pushes a cursor's items, and closes it unless it has ended or failed by itself. */
function drain(cursor: Cursor, { push }: Sink, owner: Fiber): Node {
  let isFinished = false;
  /** The cursor's promise until its outcome is taken, and what is awaited for it. They differ where an observer stepped in. */
  let pending: PromiseLike<unknown> | undefined;
  let awaited: unknown;

  const close = map(UNIT, () => cursor.close(pending));
  owner.guard((failure, value) => (isFinished ? outcome(failure, value) : cleanUp(owner, close, failure, value)));

  const next = (): unknown => {
    isFinished = true;
    const result = cursor.next();
    isFinished = false;
    if (isThenable(result)) pending = result;
    return result;
  };
  const receive: Push = (result, fiber) => {
    const { done, value } = result as IteratorResult<unknown, unknown>;
    if (!done) return push(value, fiber);
    isFinished = true;
    return ENDED;
  };
  const arrival = onExit(UNIT, (failure, result, fiber) => {
    if (failure !== undefined) {
      isFinished = !failure.cancelled && awaited === pending;
      return fail(failure);
    }
    pending = undefined;
    return receive(result, fiber);
  });
  return loop((fiber) => {
    const result = fiber.perform(PULL, next);
    if (!isThenable(result)) return receive(result, fiber);
    awaited = result;
    return awaitUnder(arrival, result, fiber);
  });
}

/** Pushes items that are at hand. */
export function pushAll(items: readonly unknown[], { push }: Sink): Node {
  let index = 0;
  return loop((fiber) => (index < items.length ? push(items[index++], fiber) : ENDED));
}

const nothing = (): unknown => undefined;

/** Like `drain`, for an array, which has nothing to close and is quicker to read by index, many items in a round. */
function drainArray(items: readonly unknown[], { push }: Sink): Node {
  let index = 0;
  const arrival = onValue((_, fiber) => push(items[index++], fiber));
  return loop((fiber) => {
    const showsPulls = isObserved(fiber);
    while (index < items.length) {
      if (showsPulls) {
        // An item may itself be a promise, so observers are shown a pull that gives nothing.
        const pull = fiber.perform(PULL, nothing);
        if (isThenable(pull)) return awaitUnder(arrival, pull, fiber);
      }
      const next = push(items[index++], fiber);
      if (!mayGoOn(next, fiber)) return next;
    }
    return ENDED;
  });
}

const isPlainArray = (source: unknown): source is unknown[] =>
  Array.isArray(source) && source[Symbol.iterator] === Array.prototype.values;

/** The items of an iterable or a stream. `where`, `name` and `expected` are for the error if it is neither. */
export function itemsOf(where: string, name: string, expected: string, source: unknown): (sink: Sink) => Node {
  if (isPlainArray(source)) return (sink) => drainArray(source, sink);
  const inner = flowOf(source);
  if (inner) return (sink) => feed(inner, sink);
  const open = opener(where, name, expected, source);
  return (sink) => act((fiber) => drain(open(), sink, fiber));
}

type Opened = { readonly inner: Flow; readonly cursor?: never } | { readonly inner?: never; readonly cursor: Cursor };

/** The items of the source that `make` gives. Its signal also aborts when the reader stops early or fails. */
function madeBy(make: (context: unknown) => unknown, sink: Sink): Node {
  let controller: AbortController | undefined;
  let isAbandoned = false;
  const abandon = (): void => {
    isAbandoned = true;
    controller?.abort();
  };
  const follow = (signal: AbortSignal): AbortController => {
    const own = new AbortController();
    watchSignal(signal, () => own.abort(signal.reason));
    if (isAbandoned) own.abort();
    return own;
  };
  const contextOver = (context: CallContext): unknown => ({
    get signal() {
      return (controller ??= follow(context.signal)).signal;
    },
    get timeLeft() {
      return context.timeLeft;
    },
  });
  const open = (source: unknown): Opened => {
    const inner = flowOf(source);
    if (inner) return { inner };
    const { next, close } = opener("Stream.from", "what its function gives", SOURCES, source)();
    const closeAndAbort: Cursor["close"] = (pending) => {
      const closed = close(pending);
      abandon();
      if (!isThenable(closed)) return closed;
      return closed.then(undefined, (error: unknown) => {
        if (!isAbort(error, controller?.signal.reason)) throw error;
      });
    };
    return { cursor: { next, close: closeAndAbort } };
  };
  // The source is opened as soon as it is made: in a pause between the two, it could emit what nobody hears.
  const acquire = (context: CallContext): unknown => {
    const made = make(contextOver(context));
    return isThenable(made) ? made.then(open) : open(made);
  };
  const hold = (given: unknown, fiber: Fiber): Node => {
    const opened = given as Opened;
    return opened.inner ? feed(opened.inner, sink) : drain(opened.cursor, sink, fiber);
  };
  const closeLate = (given: unknown): Node => map(UNIT, () => (given as Opened).cursor?.close(undefined));
  // It has no name, since a source that an observer hid from us would stay open. Failing the first pull does as well.
  const reading = act(acquisition(acquire, hold, closeLate));
  return onExit(reading, (failure, value) => {
    // A cancellation aborts it by itself, with its own reason.
    if (failure ? !failure.cancelled : value === STOP) abandon();
    return outcome(failure, value);
  });
}

export function from(source: unknown): Flow {
  const where = "Stream.from";
  if (typeof source !== "function") {
    return flow(itemsOf(where, "source", `${SOURCES}, or a function that gives one`, source), undefined, where);
  }
  return flow((sink) => madeBy(source as (context: unknown) => unknown, sink), undefined, where, source);
}

/** The items of page after page. `load` gives the step for a cursor. */
function paged(first: unknown, load: Callback, sink: Sink): Node {
  const where = "Stream.paginate";
  const read = (page: unknown): Node => {
    if (!isObject(page)) reject(where, "a page", "{ items, next }", page);
    const { items, next } = page;
    const pushed = isPlainArray(items)
      ? pushAll(items, sink)
      : itemsOf(where, "a page's items", "an iterable", items)(sink);
    return onExit(pushed, (failure, value) => {
      if (failure) return fail(failure);
      if (value === STOP) return STOPPED;
      return next == null ? UNIT : pageAt(next);
    });
  };
  const pageAt = (cursor: unknown): Node => flatMap(flatMap(succeed(cursor), load), read);
  return pageAt(first);
}

export function paginate(first: unknown, load: Callback): Flow {
  checkFunction("Stream.paginate", "callback", load);
  return flow((sink) => paged(first, load, sink), undefined, "Stream.paginate", load);
}

export function withResource(acquire: (context: CallContext) => unknown, use: Callback, release?: Callback): Flow {
  const where = "Stream.using";
  checkFunction(where, "acquire", acquire);
  checkFunction(where, "use", use);
  checkOptionalFunction(where, "release", release);
  const open = (sink: Sink): Node => {
    const read = (given: unknown): Node =>
      feed(flowOf(given) ?? reject(where, "what use gives", "a Stream", given), sink);
    return using(acquire, (resource: unknown) => flatMap(map(succeed(resource), use), read), release);
  };
  return flow(open, undefined, where, acquire);
}
