import { isObject, isThenable, nodeOf, show, tagOf } from "../../runtime/index.js";
import { refuse } from "./errors.js";

// A value that would reach the server as its name, such as "[object Object]" or "Try(of)", or as "{}", is refused.

/** The objects that are data although JSON may write them as `{}`. */
const DATA = /* @__PURE__ */ new Set(["Object", "Array", "Error", "DOMException"]);

/** A replacer, for which `this[key]` is the value as given and `value` what its `toJSON` made of it. */
function checkJson(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const isLazyStep = typeof value === "string" && value.startsWith("Try(") && nodeOf(this[key]);
  const isEmptied = isObject(value) && !DATA.has(tagOf(value)) && JSON.stringify(value) === "{}";
  if (isLazyStep || isEmptied) refuse(`json cannot ${key ? "hold" : "be"} ${isEmptied ? show(value) : "a step"}`);
  return value;
}

/** The `json` option as text. */
export function stringify(json: unknown): string | undefined {
  if (typeof json === "function" || typeof json === "symbol") refuse(`json cannot be ${show(json)}`);
  const text = JSON.stringify(json) as string | undefined;
  // A replacer makes JSON several times slower, so it looks only where the text gives cause.
  if (text && /\{\}|"Try\(/.test(text)) JSON.stringify(json, checkJson);
  return text;
}

/** Safari's web streams are not iterable. */
export const isStream = (body: unknown): body is object =>
  isObject(body) && (Symbol.asyncIterator in body || "getReader" in body);

/** Whether a body is one of the library's Streams, which each attempt can read afresh. */
export const isRereadable = (body: unknown): body is AsyncIterable<unknown> => isObject(body) && "~flow" in body;

/** The other objects that fetch knows how to send. */
const SENDABLE = /* @__PURE__ */ new Set(["Blob", "File", "FormData", "URLSearchParams", "ArrayBuffer"]);

export function checkBody(body: unknown, prefix: string): void {
  if (!isObject(body) || isStream(body) || ArrayBuffer.isView(body) || SENDABLE.has(tagOf(body))) return;
  if (nodeOf(body) ?? isThenable(body)) refuse(`${prefix}the body is a step or a promise, not its value`);
  // Any other object is sent as its text, which will do only if it has a `toString` of its own.
  const hasText = typeof body === "object" && "toString" in body && !String(body).startsWith("[object ");
  if (!hasText || Array.isArray(body)) refuse(`${prefix}the body is an object: use json`);
}
