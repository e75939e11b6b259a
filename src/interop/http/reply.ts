import type { Complain } from "./body.js";
import { advise, DecodeError, networkError } from "./errors.js";

interface ReplyOptions {
  readonly prefix: string;
  readonly signal: AbortSignal;
  readonly maxBytes: number;
  /** Whether the request is safe to repeat. */
  readonly isSafe: boolean;
}

/** A reply whose body is read within its limit, or dropped. */
export class Reply {
  /** It stays ours, also under a step: with `redirect: "error"`, Node 20 loses the signal in a collection. */
  readonly #reader: ReadableStreamDefaultReader<Uint8Array> | undefined;
  readonly #options: ReplyOptions;
  #size = 0;

  constructor(
    readonly response: Response,
    options: ReplyOptions,
  ) {
    this.#reader = response.body?.getReader();
    this.#options = options;
  }

  readonly complain: Complain = (why, cause, issues = []) => {
    throw advise(new DecodeError(this.#options.prefix + why, cause), { status: this.response.status, issues });
  };

  readonly drop = (): void => {
    this.#reader?.cancel().catch(() => undefined);
  };

  /** The next chunk of the body, or `undefined` at its end. */
  readonly next = async (): Promise<Uint8Array | undefined> => {
    const { prefix, signal, maxBytes, isSafe } = this.#options;
    const { ok } = this.response;
    const chunk = await this.#reader?.read().catch((thrown: unknown) => {
      // The status of an error reply says more than the fault in its body.
      if (ok) throw networkError(prefix, thrown, { isSafe });
    });
    // A dropped body must not pass for a whole one.
    signal.throwIfAborted();
    this.#size += chunk?.value?.length ?? 0;
    if (ok && this.#size > maxBytes) this.complain(`the body is over maxBytes (${maxBytes})`);
    return chunk?.value;
  };

  /** The whole body, or else its first `limit` bytes. */
  async bytes(limit = Infinity): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    while (this.#size < limit) {
      const chunk = await this.next();
      if (!chunk) break;
      chunks.push(chunk);
    }
    const bytes = new Uint8Array(this.#size);
    let offset = 0;
    for (const chunk of chunks) {
      bytes.set(chunk, offset);
      offset += chunk.length;
    }
    return this.#size > limit ? bytes.subarray(0, limit) : bytes;
  }
}
