import { randomUUID } from "node:crypto";
import { tagOf } from "../../runtime/index.js";
import type { Outgoing } from "../http/transport.js";

// Bodies as fetch writes them. Only text, bytes and plain iterables reach the dispatcher, which may be of any version.

async function* iterate(next: () => Promise<Uint8Array | undefined>): AsyncGenerator<Uint8Array> {
  // An empty chunk would be taken for the end by some dispatchers.
  for (let chunk; (chunk = await next());) if (chunk.length > 0) yield chunk;
}

async function* chunksOf(blob: Blob): AsyncGenerator<Uint8Array> {
  yield* blob.stream() as AsyncIterable<Uint8Array>;
}

// By their tags, as they may be of another realm or of the package undici.
const isForm = (body: unknown): body is FormData => tagOf(body) === "FormData";
const isBlob = (body: unknown): body is Blob => ["Blob", "File"].includes(tagOf(body));

const withCrlf = (text: string): string => text.replace(/\r\n?|\n/g, "\r\n");
const quote = (name: string): string => `"${name.replace(/[\r\n"]/g, encodeURIComponent)}"`;

/** A form by the rules of HTML. Its files are not read until it is sent. */
function multipart(form: FormData): Blob {
  const boundary = `----formdata-${randomUUID()}`;
  const parts: (string | Blob)[] = [];
  for (const [name, value] of form) {
    const head = `--${boundary}\r\nContent-Disposition: form-data; name=${quote(withCrlf(name))}`;
    if (typeof value === "string") parts.push(`${head}\r\n\r\n${withCrlf(value)}\r\n`);
    else {
      const type = value.type || "application/octet-stream";
      parts.push(`${head}; filename=${quote(value.name)}\r\nContent-Type: ${type}\r\n\r\n`, value, "\r\n");
    }
  }
  return new Blob([...parts, `--${boundary}--\r\n`], { type: `multipart/form-data; boundary=${boundary}` });
}

/** The body for a dispatcher. It adds to `headers` what the body says of itself. */
export function encode({ body, chunks }: Outgoing, headers: Record<string, string>): unknown {
  if (chunks) return iterate(chunks);
  if (body == null) return undefined;
  if (ArrayBuffer.isView(body)) return Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  const tag = tagOf(body);
  if (tag === "ArrayBuffer") return Buffer.from(body as ArrayBuffer);
  if (isForm(body) || isBlob(body)) {
    const blob = isForm(body) ? multipart(body) : body;
    if (blob.type) headers["content-type"] ??= blob.type;
    headers["content-length"] ??= String(blob.size);
    return blob.size > 0 ? chunksOf(blob) : undefined;
  }
  headers["content-type"] ??=
    `${tag === "URLSearchParams" ? "application/x-www-form-urlencoded" : "text/plain"};charset=UTF-8`;
  // eslint-disable-next-line @typescript-eslint/no-base-to-string -- The client has refused an object that has no text.
  return String(body);
}
