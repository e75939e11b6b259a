import { clip, isError, isObject, show, tagOf } from "../../runtime/index.js";

/** An Error as JSON-safe data. Its own enumerable fields come along. */
export interface SerializedError {
  name: string;
  message: string;
  stack?: string;
  cause?: unknown;
  [field: string]: unknown;
}

const MAX_DEPTH = 10;
const MAX_ENTRIES = 50;
const MAX_TEXT = 4096;
/** Roughly how many characters the whole result may hold. */
const MAX_SIZE = 65_536;
/** How long a text may be once that is used up. */
const SHORT_TEXT = 80;
/** What each entry counts for beside its text. */
const ENTRY_SIZE = 8;

/**
 * Turns an error, with its causes and fields, into JSON-safe data of bounded size. It never throws: cycles, BigInts
 * and getters that throw become text. A value that is not an Error keeps its shape.
 */
export function serializeError(error: Error): SerializedError;
export function serializeError(error: unknown): unknown;
export function serializeError(error: unknown): unknown {
  let room = MAX_SIZE;
  const text = (value: string): string => {
    const kept = clip(value, room > 0 ? MAX_TEXT : SHORT_TEXT);
    room -= kept.length;
    return kept;
  };

  /** It reads the value itself, so that a getter which throws is caught. `path` has the objects above it. */
  function visit(holder: object, key: PropertyKey, path: unknown[]): unknown {
    room -= ENTRY_SIZE;
    try {
      const value: unknown = Reflect.get(holder, key);
      if (typeof value === "string") return text(value);
      if (!isObject(value)) {
        return value == null || typeof value === "boolean" || Number.isFinite(value) ? value : text(show(value));
      }
      if (path.includes(value)) return "[Circular]";
      const tag = tagOf(value);
      if (tag === "Date") return Date.prototype.toJSON.call(value);
      const isAnError = isError(value);
      if (room < 0 || path.length >= MAX_DEPTH || !(isAnError || tag === "Object" || tag === "Array"))
        return show(value);
      const inner = [...path, value];
      if (Array.isArray(value)) {
        const items = Array.from(value.slice(0, MAX_ENTRIES), (_, index) => visit(value, index, inner));
        return value.length > MAX_ENTRIES ? [...items, `… ${value.length - MAX_ENTRIES} more`] : items;
      }
      const keys = Object.keys(value).slice(0, MAX_ENTRIES);
      const fields = new Set(isAnError ? ["name", "message", "stack", "code", "cause", "errors", ...keys] : keys);
      return Object.fromEntries(
        [...fields].map((field) => [text(field), visit(value, field, inner)]).filter((entry) => entry[1] !== undefined),
      );
    } catch {
      return "[Unreadable]";
    }
  }

  return visit([error], 0, []) ?? null;
}
