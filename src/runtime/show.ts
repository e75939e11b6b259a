/** Whether a value can have properties of its own. */
export const isObject = (value: unknown): value is Record<PropertyKey, unknown> =>
  (typeof value === "object" && value !== null) || typeof value === "function";

/** Whether `await` would wait for a value. Throws if its `then` getter does. */
export const isThenable = (value: unknown): value is PromiseLike<unknown> =>
  isObject(value) && typeof value.then === "function";

/** The built-in tag of a value, such as "Array" or "Promise". It is the same in every realm, and never throws. */
export function tagOf(value: unknown): string {
  try {
    return Object.prototype.toString.call(value).slice(8, -1);
  } catch {
    return "Object";
  }
}

/** Cuts a text to `length` characters, marking the cut. */
export const clip = (text: string, length: number): string =>
  text.length > length ? `${text.slice(0, length)}…` : text;

/** Names a value in a message. It never throws and never reveals an object's fields, which may be secrets. */
export function show(value: unknown): string {
  if (isObject(value)) return `[${tagOf(value)}]`;
  return typeof value === "string" ? JSON.stringify(clip(value, 80)) : String(value);
}
