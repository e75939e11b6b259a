import { keptAdvice } from "../../effect/errors/advice.js";
import { isObject, requestTurn, show, tagOf, type RunClock } from "../../runtime/index.js";
import { refuse } from "./errors.js";
import type { Stop } from "./stop.js";

/** A web stream, a Node stream or any other async iterable. */
interface Source extends AsyncIterable<unknown>, Partial<AsyncDisposable> {
  readonly locked?: boolean;
  getReader?(): ReadableStreamDefaultReader<unknown>;
  on?(event: "error", listener: () => void): unknown;
  destroy?(): unknown;
  /** Only the request that a server was sent has this. */
  readonly method?: string;
  /** Whether it heeds `return` at once, so that its cleanup can be waited for to the end. */
  readonly isPrompt?: boolean;
}

interface Reader {
  read(): Promise<{ readonly done?: boolean; readonly value?: unknown }>;
  cancel(): unknown;
}

/** How long a source may take to close. One that is busy with a chunk may never get to it, and so has less time. */
const CLOSE_MS = 5000;
const BUSY_CLOSE_MS = 250;

/** A source with no I/O would hold the event loop for as long as the socket keeps up. */
const CHUNKS_PER_TURN = 256;

const ignore = (): undefined => undefined;

/** Keeps a Node stream's error for its first read. Without a listener it would end the process. */
export const holdErrors = (source: object): unknown => (source as Source).on?.("error", ignore);

function readerOf(source: Source): Reader {
  if (source.getReader) return source.getReader();
  const iterator = source[Symbol.asyncIterator]();
  const read = (): Promise<IteratorResult<unknown>> => iterator.next();
  // To destroy a server's request would take the socket with it, on which its reply has yet to go.
  if (!source.destroy || source.method) return { read, cancel: () => iterator.return?.() };
  // A Node stream's iterator heeds `return` only between two chunks, but fails once the stream has closed.
  const cancel = async (): Promise<void> => {
    source.destroy?.();
    await read().catch(ignore);
    // One that had its last chunk ends its iterator before it has closed.
    await source[Symbol.asyncDispose]?.().then(undefined, ignore);
  };
  return { read, cancel };
}

/** A streamed body, from the moment that a run takes it until it is closed. */
export class Upload {
  /** Whether it has been sent or closed. fetch would send a spent iterable again, as an empty body. */
  isSpent = false;
  readonly #source: Source;
  #reader: Reader | undefined;
  #isBusy = false;
  #isClosed = false;
  #hasFailed = false;
  #count = 0;

  constructor(source: object) {
    this.#source = source as Source;
    holdErrors(source);
  }

  /**
   * Gives the function with which a transport asks for each chunk in turn. It may do so from a socket that another run
   * opened, so each read is done by a promise that was subscribed to here, in this run's async context.
   */
  chunks(stop: Stop, prefix: string): () => Promise<Uint8Array | undefined> {
    let ask: () => void;
    const prepare = (): Promise<Uint8Array | undefined> =>
      new Promise<void>((resolve) => (ask = resolve)).then(() => {
        prepared = prepare();
        return this.#next(stop, prefix);
      });
    let prepared = prepare();
    return () => {
      ask();
      return prepared;
    };
  }

  /** The next chunk, or `undefined` at the end. A fault of the source stops the request, as its reason. */
  async #next(stop: Stop, prefix: string): Promise<Uint8Array | undefined> {
    if (++this.#count % CHUNKS_PER_TURN === 0) await new Promise<void>(requestTurn);
    // It must not end quietly, or the server would take a part for the whole.
    stop.check();
    this.#isBusy = true;
    try {
      const { done, value } = await (this.#reader ??= readerOf(this.#source)).read();
      stop.check();
      return done ? undefined : this.#bytesOf(value, prefix);
    } catch (error) {
      // Whatever the error says of itself, it is not this server's fault, and nothing shows that it would pass.
      if (isObject(error) && !stop.isStopped) keptAdvice.set(error, { transient: false, retryable: false });
      this.#hasFailed = true;
      stop.stop(error);
      throw error;
    } finally {
      this.#isBusy = false;
    }
  }

  #bytesOf(chunk: unknown, prefix: string): Uint8Array {
    if (typeof chunk === "string") return new TextEncoder().encode(chunk);
    if (tagOf(chunk) === "ArrayBuffer") return new Uint8Array(chunk as ArrayBuffer);
    if (!ArrayBuffer.isView(chunk)) refuse(`${prefix}a chunk of the body is ${show(chunk)}, not bytes or text`);
    const bytes = new Uint8Array(chunk.buffer, chunk.byteOffset, chunk.byteLength);
    // A generator may fill the same buffer again while the socket still holds it. A stream gives its chunks away.
    return (this.#source.getReader ?? this.#source.destroy) ? bytes : bytes.slice();
  }

  /** Closes the source, read or not. Only the first call gives a promise. */
  close(clock: RunClock): Promise<unknown> | undefined {
    const wasClosed = this.#isClosed;
    this.#isClosed = this.isSpent = true;
    // A web stream that another reader holds is that reader's to close.
    if (wasClosed || (!this.#reader && this.#source.locked)) return undefined;
    let patience = this.#isBusy ? BUSY_CLOSE_MS : CLOSE_MS;
    if (this.#source.isPrompt) patience = Infinity;
    let stopTimer: () => void;
    const closing = Promise.race([
      new Promise<void>((resolve) => (stopTimer = clock.timer(resolve, patience))),
      new Promise((resolve) => resolve((this.#reader ?? readerOf(this.#source)).cancel())),
    ]).finally(() => stopTimer());
    // The run may come to wait for it only after a pause. A web stream that has failed would only repeat its error.
    const quiet = closing.catch(ignore);
    return this.#hasFailed ? quiet : closing;
  }
}

const uploads = /* @__PURE__ */ new WeakMap<object, Upload>();

export const isTaken = (source: object): boolean => uploads.has(source);

/** The one Upload of a source. */
export function uploadOf(source: object): Upload {
  if (!uploads.has(source)) uploads.set(source, new Upload(source));
  return uploads.get(source) as Upload;
}
