import type { SchemaIssue } from "./errors.js";
import type { Schema } from "./types.js";

/** Fails with a DecodeError. */
export type Complain = (why: string, options?: { cause?: unknown }, issues?: readonly SchemaIssue[]) => never;

/** Makes a reader's value from a whole body and its content type. */
export type Decoder = (bytes: Uint8Array, type: string, complain: Complain) => unknown;

const UTF8 = /* @__PURE__ */ new TextDecoder("utf-8", { fatal: true });

const BYTE_ORDER_MARKS = [
  { start: [0xef, 0xbb], charset: "utf-8" },
  { start: [0xff, 0xfe], charset: "utf-16" },
  { start: [0xfe, 0xff], charset: "utf-16be" },
];

/** Text by the byte-order mark, or else the declared charset, or else UTF-8. Bytes that do not fit are never guessed at. */
export function toText(bytes: Uint8Array, type: string, complain: (why: string) => string): string {
  const marked = BYTE_ORDER_MARKS.find(({ start }) => start.every((byte, index) => bytes[index] === byte));
  const charset = marked?.charset ?? /charset[ ="']+([^ "',;]+)/i.exec(type)?.[1] ?? "utf-8";
  let decoder;
  try {
    decoder = /^utf-8$/i.test(charset) ? UTF8 : new TextDecoder(charset, { fatal: true });
    // Streaming avoids Node 20's shortcut for windows-1252, which gets 0x80 to 0x9F wrong.
    return decoder === UTF8 ? UTF8.decode(bytes) : decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    return bytes.length ? complain(`${decoder ? "the body is not valid" : "unknown charset"} ${charset}`) : "";
  }
}

/** The body of an error reply, which may be cut short: JSON if it parses, or else the best text there is. */
export function toErrorBody(bytes: Uint8Array, type: string): unknown {
  const text = toText(bytes, type, () => new TextDecoder().decode(bytes));
  try {
    return /json/i.test(type) || /^\s*[[{]/.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}

/** JSON, whatever the content type says, through the schema if there is one. */
export const toJson =
  (schema: Schema | undefined): Decoder =>
  async (bytes, type, complain) => {
    const text = toText(bytes, type, complain).trim();
    let why = text[0] === "<" ? "expected JSON but got HTML or XML" : "invalid JSON";
    let result;
    try {
      const value: unknown = text ? JSON.parse(text) : undefined;
      if (!schema) return value;
      why = "the schema threw";
      result = await schema["~standard"].validate(value);
    } catch (cause) {
      return complain(`${why} (${String(cause).replace(/\s+/g, " ")})`, { cause });
    }
    if (!result.issues) return result.value;
    const issues = [...result.issues];
    const described = issues.slice(0, 3).map(({ path = [], message }) => {
      let where = "body";
      for (const part of path) where += `.${String(typeof part === "object" ? part.key : part)}`;
      return `${where}: ${message}`;
    });
    return complain(described.join("; "), {}, issues);
  };

/** The same reply, with a body that is pulled from `next`. */
export function withBody(
  response: Response,
  next: () => Promise<Uint8Array | undefined>,
  cancel: () => void,
): Response {
  const body = new ReadableStream<Uint8Array>({
    async pull(stream) {
      const chunk = await next();
      if (chunk) stream.enqueue(chunk);
      else stream.close();
    },
    cancel,
  });
  const copy = new Response(body, { status: response.status, headers: response.headers });
  for (const key of ["url", "redirected", "statusText"] as const) {
    Object.defineProperty(copy, key, { value: response[key] });
  }
  return copy;
}
