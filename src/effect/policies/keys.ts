import { isObject } from "../../runtime/index.js";
import { reject } from "../arguments.js";

/** What can be a key: a value that is equal to another by its content. */
export type Primitive = string | number | bigint | boolean | symbol | null | undefined;

export const checkKey = <Key>(where: string, key: Key): Key =>
  isObject(key) ? reject(where, "key", "a primitive such as a string", key) : key;
