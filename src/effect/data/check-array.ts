import { reject } from "../arguments.js";

/** Checks for an array, which `expected` describes. */
export const checkArray = <T>(where: string, name: string, expected: string, value: T): T =>
  Array.isArray(value) ? value : reject(where, name, expected, value);
