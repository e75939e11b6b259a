import { charsetOf, decode, UTF8 } from "./charset.js";
import type { SchemaIssue } from "./errors.js";
import type { Schema } from "./types.js";

export { charsetOf };

/** Fails with a DecodeError. */
export type Complain = (why: string, options?: { cause?: unknown }, issues?: readonly SchemaIssue[]) => never;

export type ParseJson = (text: string) => unknown;

/** Makes a reader's value, or a promise of it, from a whole body and its content type. */
export type Decoder = (bytes: Uint8Array, type: string, complain: Complain) => unknown;

/**
 * Text in the charset that `charsetOf` finds. Bytes that do not fit it are never guessed at. But JSON is UTF-8 whatever
 * its label says (RFC 8259), so there the label serves only for other bytes.
 */
export function toText(
  bytes: Uint8Array,
  type: string,
  complain: (why: string) => string,
  isJson = /json/i.test(type),
): string {
  const charset = charsetOf(bytes, type);
  let text = isJson && charset !== UTF8 ? decode(bytes, UTF8) : undefined;
  // UTF-16 and ISO-2022-JP can pass for UTF-8, but only with control characters that no JSON holds.
  // eslint-disable-next-line no-control-regex
  if (text !== undefined && !/[\0\x1b]/.test(text)) return text;
  try {
    text = bytes.length > 0 ? decode(bytes, charset) : "";
  } catch {
    return complain(`unknown charset ${charset}`);
  }
  return text ?? complain(`the body is not valid ${charset}`);
}

/** The body of an error reply, which may be cut short: JSON if it parses, or else the best text there is. */
export function toErrorBody(bytes: Uint8Array, type: string, parseJson: ParseJson = JSON.parse): unknown {
  const lenient = new TextDecoder().decode(bytes);
  const isJson = /json/i.test(type) || /^\s*[[{]/.test(lenient);
  const text = toText(bytes, type, () => lenient, isJson);
  try {
    return isJson || /^\s*[[{]/.test(text) ? parseJson(text) : text;
  } catch {
    return text;
  }
}

const because = (why: string, cause: unknown, complain: Complain): never =>
  complain(`${why} (${String(cause).replace(/\s+/g, " ")})`, { cause });

async function validate(value: unknown, schema: Schema, complain: Complain): Promise<unknown> {
  let result;
  try {
    result = await schema["~standard"].validate(value);
  } catch (cause) {
    return because("the schema threw", cause, complain);
  }
  if (!result.issues) return result.value;
  const issues = [...result.issues];
  const described = issues.slice(0, 3).map(({ path = [], message }) => {
    let where = "body";
    for (const part of path) where += `.${String(typeof part === "object" ? part.key : part)}`;
    return `${where}: ${message}`;
  });
  return complain(described.join("; "), {}, issues);
}

/** The value of a JSON text, where a blank one is `undefined`. With a schema, a promise of what that makes of it. */
export function fromJson(
  given: string,
  schema: Schema | undefined,
  complain: Complain,
  parseJson: ParseJson = JSON.parse,
): unknown {
  const text = given.trim();
  let value;
  try {
    value = text ? parseJson(text) : undefined;
  } catch (cause) {
    because(text[0] === "<" ? "expected JSON but got HTML or XML" : "invalid JSON", cause, complain);
  }
  return schema ? validate(value, schema, complain) : value;
}

/** Reads JSON, whatever the content type says. */
export const toJson =
  (schema: Schema | undefined, parseJson: ParseJson | undefined): Decoder =>
  (bytes, type, complain) =>
    fromJson(toText(bytes, type, complain, true), schema, complain, parseJson);
