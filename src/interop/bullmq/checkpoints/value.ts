import { isPlainObject } from "../../../effect/arguments.js";
import { clip, isObject } from "../../../runtime/index.js";

/** The most that one value may take as JSON, in bytes. */
const MAX_BYTES = 1_048_576;

const tooLarge = (): Error =>
  new RangeError(`its JSON is over the limit of ${MAX_BYTES} bytes. Store it elsewhere, and give its id`);

function changeToObject(value: object): string | undefined {
  const isList = Array.isArray(value) && Array.isArray(Object.getPrototypeOf(value));
  if (!isList && !isPlainObject(value))
    return `an instance of ${(value.constructor as { name?: string }).name ?? "a class"}`;
  if (typeof Reflect.get(value, "toJSON") === "function") return "an object with a toJSON method";
  const isListed = (key: symbol): boolean => Object.prototype.propertyIsEnumerable.call(value, key);
  if (Object.getOwnPropertySymbols(value).some(isListed)) return "an object with a symbol as a key";
  return isList && Object.keys(value).length !== value.length ? "an array with holes or named properties" : undefined;
}

/** What a value is, if JSON would not give it back. Its members are not looked at. */
function changeTo(value: unknown): string | undefined {
  if (value === null || typeof value === "string" || typeof value === "boolean") return undefined;
  if (Object.is(value, -0)) return "-0";
  if (typeof value === "number") return Number.isFinite(value) ? undefined : String(value);
  if (typeof value === "object") return changeToObject(value);
  return value === undefined ? "undefined" : `a ${typeof value}`;
}

/**
 * Throws unless JSON gives a value back as it is, within the limit. The message says why, as a clause. `undefined`
 * passes as the whole value, since a row can leave that out.
 */
export function checkStorable(value: unknown): void {
  if (value === undefined) return;
  const paths = new Map<unknown, string>();
  /** A lower bound of the size so far, so that a huge value is refused before it has been written out. */
  let size = 0;

  function visit(this: Record<string, unknown>, key: string): unknown {
    // The replacer's second argument has been through `toJSON` already.
    const member = this[key];
    const isItem = Array.isArray(this);
    const length = typeof member === "string" || Array.isArray(member) ? member.length : 1;
    size += length + (isItem ? 0 : key.length);
    if (size > MAX_BYTES) throw tooLarge();

    const above = paths.get(this);
    const step = isItem ? `[${key}]` : `.${key}`;
    const path = above === undefined ? "value" : above + step;
    const change = changeTo(member);
    if (change) throw new TypeError(`${clip(path, 200)} is ${change}, which JSON would not give back`);
    if (isObject(member)) paths.set(member, path);
    return member;
  }

  if (Buffer.byteLength(JSON.stringify(value, visit)) > MAX_BYTES) throw tooLarge();
}
