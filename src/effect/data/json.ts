import { isError } from "../../runtime/failure.js";
import { serializeError } from "../serialize.js";

/** A held value, ready for JSON. An Error, alone or in an array, would otherwise come out as `{}`. */
export const jsonOf = (value: unknown): unknown =>
  Array.isArray(value) ? value.map(jsonOf) : isError(value) ? serializeError(value) : value;
