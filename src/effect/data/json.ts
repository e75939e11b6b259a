import { isError } from "../../runtime/index.js";
import { serializeError } from "../errors/serialize.js";

/** A held value, ready for JSON. An Error, alone or in an array, would otherwise come out as `{}`. */
export function jsonOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(jsonOf);
  return isError(value) ? serializeError(value) : value;
}
