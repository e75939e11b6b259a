import { isObject, nodeOf, ours } from "../../runtime/index.js";
import { reject } from "../arguments.js";

/** A source, opened for one run. */
export interface Cursor {
  /** Gives an iterator's result, or a promise of one. */
  readonly next: () => unknown;
  /** Ends it early. `pending` is the promise of a `next` that has not settled. */
  readonly close: (pending: PromiseLike<unknown> | undefined) => unknown;
}

type AnyIterator = Iterator<unknown> | AsyncIterator<unknown>;

interface NodeStream extends AsyncIterable<unknown>, Partial<AsyncDisposable> {
  readonly method?: unknown;
  destroy(): unknown;
  on(event: "error", listener: () => void): unknown;
}

const ignore = (): undefined => undefined;

/** How many microtasks a pending `next` gets. That is plenty for one that waits for nothing, or that obeys its signal. */
const GRACE = 64;

type Pull = "pending" | "gave an item" | "finished";

/** What a `next` has come to if it settles without the event loop. It takes no time on any clock. */
async function awaitBriefly(pending: PromiseLike<unknown>): Promise<Pull> {
  let pull = "pending" as Pull;
  pending.then(
    (result) => (pull = isObject(result) && result.done ? "finished" : "gave an item"),
    () => (pull = "finished"),
  );
  for (let tick = 0; tick < GRACE && pull === "pending"; tick++) await Promise.resolve();
  return pull;
}

async function closeWhilePending(iterator: AnyIterator, pending: PromiseLike<unknown>): Promise<unknown> {
  const pull = await awaitBriefly(pending);
  if (pull === "finished") return undefined;
  const closed = Promise.resolve(iterator.return?.());
  closed.catch(ignore);
  // A generator queues `return()` behind a pending `next()`, which may never settle.
  return pull === "pending" && (await awaitBriefly(pending)) === "pending" ? undefined : closed;
}

const iteratorCursor = (iterator: AnyIterator): Cursor => ({
  next: () => iterator.next(),
  close: (pending) =>
    pending && !("~prompt" in iterator) ? closeWhilePending(iterator, pending) : iterator.return?.(),
});

/** Unlike a web stream's iterator, its reader can cancel it while a read is pending. */
function webCursor(stream: ReadableStream<unknown>): Cursor {
  const reader = stream.getReader();
  const release = (): void => reader.releaseLock();
  const hasFailed = reader.closed.then(
    () => false,
    () => true,
  );
  return {
    next: () =>
      reader.read().then((result) => {
        if (result.done) release();
        return result;
      }),
    close: () =>
      reader.cancel().then(release, async (error: unknown) => {
        // A stream that failed past the items that were wanted is closed already.
        if (!(await hasFailed)) throw error;
      }),
  };
}

function nodeCursor(stream: NodeStream): Cursor {
  const cursor = iteratorCursor(stream[Symbol.asyncIterator]());
  // Destroying a server's request would cut off the reply. Its iterator knows how to spare the socket.
  if (typeof stream.method === "string") return cursor;
  return {
    next: cursor.next,
    async close() {
      stream.destroy();
      // The iterator fails once the stream has closed.
      await Promise.resolve(cursor.next()).catch(ignore);
      await stream[Symbol.asyncDispose]?.().then(undefined, ignore);
    },
  };
}

const isWebStream = (source: unknown): source is ReadableStream<unknown> =>
  isObject(source) && typeof source.getReader === "function";

const isNodeStream = (source: unknown): source is NodeStream =>
  isObject(source) && "unpipe" in source && "destroy" in source && Symbol.asyncIterator in source;

/**
 * Checks a source, and gives the function that opens it. One that can be read only once opens only once: a second run,
 * such as a retry, would silently miss items.
 */
export function opener(where: string, name: string, expected: string, source: unknown): () => Cursor {
  let isUsed = false;
  const once = (open: () => Cursor): Cursor => {
    if (isUsed) throw ours(new TypeError(`${where}: an earlier run used up this iterator. Make it inside the chain`));
    isUsed = true;
    return open();
  };
  if (isWebStream(source)) return () => once(() => webCursor(source));
  if (isNodeStream(source)) {
    // An error before the first read would crash the process. The stream keeps it for that read.
    source.on("error", ignore);
    return () => once(() => nodeCursor(source));
  }

  const fields = Object(source) as Record<symbol, unknown>;
  const iterate = fields[Symbol.asyncIterator] ?? fields[Symbol.iterator];
  if (typeof iterate !== "function" || nodeOf(source)) reject(where, name, expected, source);
  return () => {
    const iterator = iterate.call(source) as AnyIterator;
    return iterator === source ? once(() => iteratorCursor(iterator)) : iteratorCursor(iterator);
  };
}
