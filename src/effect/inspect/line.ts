import { clip } from "../../runtime/show.js";
import { serializeError } from "../serialize.js";

/** Writes line breaks and other control characters as escapes, so that a user's text cannot pose as a line of ours. */
export const oneLine = (text: string): string =>
  text.replace(/[\p{Cc}\p{Cs}\u2028\u2029]/gu, (char) =>
    char === "\n" ? "\\n" : `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );

/** A count with its noun, such as "1 attempt" or "4 attempts". */
export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count} ${count === 1 ? noun : plural}`;

/** What `serializeError` makes of an Error, or of an object that looks like one. */
export interface ErrorData {
  readonly name: string;
  readonly message: string;
  readonly [field: string]: unknown;
}

export function isErrorData(data: unknown): data is ErrorData {
  const { name, message } = Object(data) as Record<string, unknown>;
  return typeof name === "string" && typeof message === "string";
}

const MAX_HEADLINE = 500;

/** One line for a serialized failure. An error with no message, as tagged ones often are, shows its simple fields. */
export function headline(data: unknown): string {
  if (!isErrorData(data)) return oneLine(clip(JSON.stringify(data), MAX_HEADLINE));
  const { name, message, code } = data;
  const fields = Object.entries(data).filter(
    ([key, value]) => typeof value !== "object" && !/^(name|message|stack|cause)$/.test(key),
  );
  const suffix = typeof code === "string" && !message.includes(code) ? ` (${code})` : "";
  const rest = message
    ? `: ${message}${suffix}`
    : fields.length > 0
      ? ` ${JSON.stringify(Object.fromEntries(fields))}`
      : "";
  return oneLine(clip(name + rest, MAX_HEADLINE));
}

/** One line for any failure. It never throws. */
export const describeError = (error: unknown): string =>
  error === undefined ? "undefined" : headline(serializeError(error));
