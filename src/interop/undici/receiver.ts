import type { Transform } from "node:stream";
import { util } from "undici";
import type { Stop } from "../http/stop.js";
import type { Chunk, Incoming } from "../http/transport.js";
import { decompress } from "./decompress.js";

type Fields = Record<string, string | string[] | undefined>;

interface Controller {
  abort(reason: Error): void;
  pause(): void;
  resume(): void;
}

/** How many bytes may wait for the reader before the socket is paused. */
const HIGH_WATER = 256 * 1024;

let readsUtf8: boolean | undefined;

/** To fetch, a header's characters are its bytes. Early versions of undici 7 read them as UTF-8. */
const areHeadersUtf8 = (): boolean => (readsUtf8 ??= util.parseHeaders([Buffer.from("a"), Buffer.from("é")]).a === "é");

function asBytes(fields: Fields): Fields {
  const convert = (value: string): string => Buffer.from(value).toString("latin1");
  return Object.fromEntries(Object.entries(fields).map(([name, values = []]) => [name, [values].flat().map(convert)]));
}

/** Takes a reply from a dispatcher, and holds its chunks until they are read. No stream, Headers or signal is made unasked. */
export class Receiver implements Incoming {
  status = 0;
  statusText = "";
  read = (): Promise<Chunk> => this.#take();
  #fields: Fields = {};
  #headers: Headers | undefined;
  #controller: Controller | undefined;
  #decoders: Transform[] | undefined;
  readonly #chunks: Uint8Array[] = [];
  #waitingBytes = 0;
  /** `null` once the reply is whole. */
  #fault: Error | null | undefined;
  #wakeReader: (() => void) | undefined;

  constructor(
    private readonly method: string,
    private readonly stop: Stop,
    private readonly resolve: (incoming: Incoming) => void,
    private readonly reject: (error: Error) => void,
  ) {
    stop.listen(() => this.#abort());
  }

  // For the client

  header(name: string): string | null {
    const value = this.#fields[name] ?? null;
    return Array.isArray(value) ? value.join(", ") : value;
  }

  get headers(): Headers {
    if (this.#headers) return this.#headers;
    const headers = new Headers();
    for (const [name, values = []] of Object.entries(this.#fields)) {
      for (const value of [values].flat()) headers.append(name, value);
    }
    return (this.#headers = headers);
  }

  async #take(): Promise<Chunk> {
    while (this.#chunks.length === 0 && this.#fault === undefined) {
      await new Promise<void>((resolve) => (this.#wakeReader = resolve));
    }
    const chunk = this.#chunks.shift();
    if (!chunk && this.#fault) throw this.#fault;
    this.#waitingBytes -= chunk?.length ?? 0;
    if (this.#waitingBytes === 0 && this.#fault === undefined) this.#controller?.resume();
    return { value: chunk };
  }

  #abort(): void {
    if (this.#decoders) for (const decoder of this.#decoders) decoder.destroy();
    if (this.#fault !== undefined) return;
    const reason = new DOMException("This operation was aborted", "AbortError");
    this.onResponseError(undefined, reason);
    this.#controller?.abort(reason);
  }

  // For a dispatcher

  onRequestStart(controller: Controller): void {
    this.#controller = controller;
    // Until now it was waiting for a connection, where there is no way to abort it.
    if (this.stop.isStopped) controller.abort(this.#fault as Error);
  }

  onResponseStart(_controller: unknown, status: number, fields: Fields, statusText = ""): void {
    this.#begin(status, areHeadersUtf8() ? asBytes(fields) : fields, statusText);
  }

  #begin(status: number, fields: Fields, statusText: string): void {
    if (status < 200) return;
    this.status = status;
    this.statusText = statusText;
    this.#fields = fields;
    const encoding = this.header("content-encoding");
    if (encoding && this.method !== "HEAD") {
      this.read = decompress(this.read, encoding, (decoder) => (this.#decoders ??= []).push(decoder));
    }
    this.resolve(this);
  }

  onResponseData(_controller: unknown, chunk: Uint8Array): void {
    if (chunk.length === 0) return;
    this.#chunks.push(chunk);
    this.#waitingBytes += chunk.length;
    if (this.#waitingBytes > HIGH_WATER) this.#controller?.pause();
    this.#wakeReader?.();
  }

  onResponseEnd(): void {
    this.#fault ??= null;
    this.#wakeReader?.();
  }

  onResponseError(_controller: unknown, error: Error): void {
    if (this.#fault !== undefined) return;
    this.#fault = error;
    this.reject(error);
    this.#wakeReader?.();
  }

  // For a dispatcher of undici 6. The global one is such if Node 20's own fetch came first.

  #isPaused = false;
  #resumeSocket: (() => void) | undefined;

  onConnect(abort: (reason: Error) => void): void {
    const resume = (): void => {
      if (!this.#isPaused) return;
      this.#isPaused = false;
      this.#resumeSocket?.();
    };
    this.onRequestStart({ abort, pause: () => void (this.#isPaused = true), resume });
  }

  onHeaders(status: number, raw: Buffer[], resume: () => void, statusText: string): boolean {
    this.#resumeSocket = resume;
    const fields = Object.create(null) as Record<string, string[]>;
    for (let index = 0; index < raw.length; index += 2) {
      (fields[String(raw[index]).toLowerCase()] ??= []).push(raw[index + 1]?.toString("latin1") ?? "");
    }
    this.#begin(status, fields, statusText);
    return true;
  }

  onData(chunk: Uint8Array): boolean {
    this.onResponseData(undefined, chunk);
    return !this.#isPaused;
  }

  onComplete(): void {
    this.onResponseEnd();
  }

  onError(error: Error): void {
    this.onResponseError(undefined, error);
  }
}
