import type { Awaitable } from "../../effect/step.js";
import type { Stop } from "./stop.js";

// A transport moves bytes. Every rule, from redirects to what may be retried, is the client's.

/** One request to one URL. */
export interface Outgoing {
  readonly method: string;
  /** Absolute, as `URL` writes it, with no fragment. */
  readonly url: string;
  readonly headers: ReadonlyMap<string, string>;
  /** What `fetch` takes, but for streams, which come as `chunks`. */
  readonly body: unknown;
  /** Gives the next chunk of a streamed body, or `undefined` at its end. */
  readonly chunks?: (() => Promise<Uint8Array | undefined>) | undefined;
  /** The options that the client has no use for. */
  readonly init: RequestInit;
  /** The client's own deadline, in milliseconds. */
  readonly timeout: number;
}

/** As a reader or an iterator gives it, so that no promise has to be wrapped. At the end it has no `value`. */
export interface Chunk {
  readonly value?: Uint8Array | undefined;
}

/** A reply whose headers have come. */
export interface Incoming {
  readonly status: number;
  readonly statusText: string;
  /** Where it came from, if the transport has followed redirects by itself. */
  readonly redirectedTo?: string | undefined;
  readonly headers: Headers;
  /** One of the `headers`, by its name in lower case. It may be far cheaper. */
  header(name: string): string | null;
  /** The next chunk of the decompressed body. It may give nothing if there is no body. */
  read(): Promise<Chunk> | undefined;
}

/** Sends a request, and frees its connection when `stop` stops, whether before the reply or after. */
export type Send = (request: Outgoing, stop: Stop) => Awaitable<Incoming | Response>;

/** A web stream that pulls from `next` as it is read. */
export const streamOf = (next: () => Promise<Uint8Array | undefined>, cancel?: () => void): ReadableStream =>
  new ReadableStream<Uint8Array>({
    async pull(stream) {
      const chunk = await next();
      if (chunk) stream.enqueue(chunk);
      else stream.close();
    },
    cancel: () => cancel?.(),
  });

/** Unless redirects are errors and there is no window, fetch keeps a copy of all that a stream sends. */
const STREAMING = { duplex: "half", window: null };

const MANUAL = { redirect: "manual" };

/** The default transport, and the only one that follows redirects, unless `isManual`. */
export function sendByFetch(
  call: (url: string, init: RequestInit) => Awaitable<Response>,
  { method, url, headers, body, chunks, init }: Outgoing,
  { signal }: Stop,
  isManual: boolean,
): Awaitable<Response> {
  const own = { method, headers: new Headers([...headers]), body: chunks ? streamOf(chunks) : body, signal };
  return call(url, Object.assign({}, chunks && STREAMING, init, isManual && MANUAL, own) as RequestInit);
}

export function fromResponse(response: Response, stop: Stop): Incoming {
  const { status, statusText, headers, redirected, url, body } = response;
  // The signal would not do: a fetch may ignore it, and with `redirect: "error"` Node 20 loses it in a collection.
  const reader: ReadableStreamDefaultReader<Uint8Array> | undefined = body?.getReader();
  stop.listen(() => void reader?.cancel().catch(() => undefined));
  return {
    status,
    statusText,
    headers,
    redirectedTo: redirected ? url : undefined,
    header: (name) => headers.get(name),
    read: () => reader?.read(),
  };
}
