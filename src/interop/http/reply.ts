import type { RunClock } from "../../runtime/index.js";
import type { Complain } from "./body.js";
import { advise, DecodeError } from "./errors.js";
import type { Stop } from "./stop.js";
import { streamOf, type Incoming } from "./transport.js";

/** How much is read of a body that is not the point: that of an error, a redirect or a bare request. */
const SHORT_BODY = 64 * 1024;

/** How long a short body is waited for, only to keep its connection. */
const DRAIN_MS = 100;

/** The statuses that never have a body. */
const BODILESS = /* @__PURE__ */ new Set([204, 205, 304]);

/** What a reply knows of its request. */
export interface Origin {
  readonly prefix: string;
  readonly method: string;
  readonly url: string;
  readonly isRedirected: boolean;
  readonly maxBytes: number;
  readonly stop: Stop;
  /** Whether the request may be sent again. */
  readonly isSafe: boolean;
  /** Fails with what a fault in the body comes to. */
  readonly fail: (thrown: unknown) => never;
}

function join(chunks: readonly Uint8Array[], size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  let offset = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, offset);
    offset += chunk.length;
  }
  return bytes;
}

/** A reply whose body is read within its limit, or dropped. */
export class Reply {
  /** Whether the outcome is known, whatever becomes of the rest of the body. */
  isDecided = false;
  #size = 0;

  constructor(
    readonly incoming: Incoming,
    readonly origin: Origin,
  ) {}

  get isOk(): boolean {
    return this.incoming.status >= 200 && this.incoming.status < 300;
  }

  /** Whether the body has been read to its end. */
  get isWhole(): boolean {
    return this.origin.stop.isThrough;
  }

  get type(): string {
    return this.incoming.header("content-type") ?? "";
  }

  readonly complain: Complain = (why, cause, issues = []) => {
    throw advise(new DecodeError(this.origin.prefix + why, cause), { status: this.incoming.status, issues });
  };

  readonly drop = (): void => this.origin.stop.stop();

  /** The next chunk of the body, or `undefined` at its end. */
  readonly next = async (): Promise<Uint8Array | undefined> => {
    const { stop, maxBytes, fail } = this.origin;
    let chunk: Uint8Array | undefined;
    try {
      chunk = (await this.incoming.read())?.value;
    } catch (thrown) {
      if (!stop.isStopped) fail(thrown);
    }
    // A dropped body must not pass for a whole one.
    stop.check();
    stop.isThrough = !chunk;
    this.#size += chunk?.length ?? 0;
    if (this.#size > maxBytes && this.isOk) this.complain(`the body is over maxBytes (${maxBytes})`);
    return chunk;
  };

  /** The whole body. */
  async bytes(): Promise<Uint8Array> {
    const chunks = [];
    for (let chunk; (chunk = await this.next());) chunks.push(chunk);
    return join(chunks, this.#size);
  }

  /** As much of a short body as comes. It never fails, and frees the connection. */
  async start(): Promise<Uint8Array> {
    this.isDecided = true;
    const chunks = [];
    try {
      for (let chunk; this.#size <= SHORT_BODY && (chunk = await this.next());) chunks.push(chunk);
    } catch {
      // The status says more than a fault in such a body.
    }
    if (!this.isWhole) this.drop();
    return join(chunks, this.#size).subarray(0, SHORT_BODY);
  }

  /** Reads a body that nobody wants, since to drop it would cost the connection. */
  async drain(clock: RunClock): Promise<void> {
    const stopTimer = clock.timer(this.drop, DRAIN_MS);
    await this.start();
    stopTimer();
  }

  /** For a user's code. */
  toResponse(): Response {
    const { status, statusText, headers } = this.incoming;
    const { method, url, isRedirected } = this.origin;
    const body = method === "HEAD" || BODILESS.has(status) ? null : streamOf(this.next, this.drop);
    // The constructor refuses some of what a server may say, and has no way to take the rest.
    const response = new Response(body, { status: status >= 200 && status < 600 ? status : 500, headers });
    for (const [key, value] of Object.entries({ status, statusText, url, redirected: isRedirected })) {
      Object.defineProperty(response, key, { value });
    }
    return response;
  }
}
