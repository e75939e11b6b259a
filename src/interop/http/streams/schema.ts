import { reject } from "../../../effect/arguments.js";
import { isObject } from "../../../runtime/index.js";
import type { Schema } from "../types.js";

export const checkSchema = (where: string, schema: unknown): Schema | undefined =>
  schema === undefined || (isObject(schema) && "~standard" in schema)
    ? (schema as Schema | undefined)
    : reject(where, "schema", "a Standard Schema", schema);
