import { pipeline, Readable, type Transform } from "node:stream";
import zlib from "node:zlib";
import type { Chunk } from "../http/transport.js";

// As Node's fetch does it. undici's own interceptor is not in every version 7, and passes over the bodies of errors.

type Read = () => Promise<Chunk>;

/** Each coding multiplies the work that a small reply can cause. */
const MAX_CODINGS = 5;

/** Like browsers, these bear with a stream whose end marker is missing. */
const { Z_SYNC_FLUSH, BROTLI_OPERATION_FLUSH } = zlib.constants;
const ZLIB = { flush: Z_SYNC_FLUSH, finishFlush: Z_SYNC_FLUSH };
const BROTLI = { flush: BROTLI_OPERATION_FLUSH, finishFlush: BROTLI_OPERATION_FLUSH };

/** The low bits of the first byte of a zlib stream. Some servers send "deflate" without that wrapper. */
const ZLIB_METHOD = 8;

const { createZstdDecompress } = zlib as { createZstdDecompress?: () => Transform };

/** Makes the decoder of each coding, given the first byte that it will read. */
const DECODERS = new Map<string, ((first: number) => Transform) | undefined>([
  ["gzip", () => zlib.createGunzip(ZLIB)],
  ["x-gzip", () => zlib.createGunzip(ZLIB)],
  ["deflate", (first) => ((first & 0x0f) === ZLIB_METHOD ? zlib.createInflate(ZLIB) : zlib.createInflateRaw(ZLIB))],
  ["br", () => zlib.createBrotliDecompress(BROTLI)],
  ["zstd", createZstdDecompress && (() => createZstdDecompress())],
]);

async function* chunksOf(first: Uint8Array, read: Read): AsyncGenerator<Uint8Array> {
  for (let chunk: Uint8Array | undefined = first; chunk; chunk = (await read()).value) yield chunk;
}

/** Undoes the codings of a `Content-Encoding` header. If one is unknown, the body stays as it came. */
export function decompress(source: Read, encoding: string, onStart: (decoder: Transform) => void): Read {
  const makers = encoding.split(",").map((coding) => DECODERS.get(coding.trim().toLowerCase()));
  if (makers.length > MAX_CODINGS) {
    const error = new Error(`too many content-encodings: ${makers.length}`);
    return () => Promise.reject(Object.assign(error, { code: "UND_ERR_NOT_SUPPORTED" }));
  }
  if (!makers.every((make) => make !== undefined)) return source;

  return makers.reduceRight((read, make): Read => {
    let output: AsyncIterator<Uint8Array, undefined> | undefined;
    return async () => {
      if (!output) {
        const { value: first } = await read();
        if (!first) return {};
        const decoder = make(first[0] ?? 0);
        // A fault on either side reaches the reader through the decoder.
        pipeline(Readable.from(chunksOf(first, read), { objectMode: false }), decoder, () => undefined);
        onStart(decoder);
        output = decoder[Symbol.asyncIterator]();
      }
      return await output.next();
    };
  }, source);
}
