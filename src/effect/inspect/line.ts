import { clip } from "../../runtime/index.js";
import { serializeError } from "../errors/serialize.js";

/** Writes line breaks and other control characters as escapes, so that a user's text cannot pose as a line of ours. */
export const oneLine = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\u2028\u2029]/gu, (char) =>
    char === "\n" ? "\\n" : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

/** A count with its noun, such as "1 attempt" or "4 attempts". */
export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count} ${count === 1 ? noun : plural}`;

/** What `serializeError` makes of an Error, or of an object that looks like one. */
interface ErrorData {
  readonly name: string;
  readonly message: string;
  readonly [field: string]: unknown;
}

export function isErrorData(data: unknown): data is ErrorData {
  const { name, message } = Object(data) as Record<string, unknown>;
  return typeof name === "string" && typeof message === "string";
}

const MAX_HEADLINE = 500;

const STANDARD_FIELDS = /* @__PURE__ */ new Set(["name", "message", "stack", "cause"]);

/** What follows an error's name. An error with no message, as tagged ones often are, shows its simple fields. */
function detailOf(data: ErrorData): string {
  const { message, code } = data;
  if (message) return typeof code === "string" && !message.includes(code) ? `: ${message} (${code})` : `: ${message}`;
  const fields = Object.entries(data).filter(([key, value]) => typeof value !== "object" && !STANDARD_FIELDS.has(key));
  return fields.length > 0 ? ` ${JSON.stringify(Object.fromEntries(fields))}` : "";
}

/** One line for a serialized failure. */
export const headline = (data: unknown): string =>
  oneLine(clip(isErrorData(data) ? data.name + detailOf(data) : JSON.stringify(data), MAX_HEADLINE));

/** One line for any failure. It never throws. */
export const describeError = (error: unknown): string =>
  error === undefined ? "undefined" : headline(serializeError(error));
