import { reject } from "../arguments.js";

/** The fields that every tagged error accepts beside its own. */
interface ErrorFields {
  readonly message?: string;
  readonly cause?: unknown;
}

/** The base class that `TaggedError` gives. Its type argument is the error's fields. */
export type TaggedErrorClass<Name extends string> = new <Fields extends object = object>(
  ...args: Partial<Fields> extends Fields ? [fields?: Fields & ErrorFields] : [fields: Fields & ErrorFields]
) => Error & { readonly name: Name } & Readonly<Omit<Fields, "name">>;

/**
 * Makes the base class of an error with a literal `name`, typed fields, and an optional `message` and `cause`.
 * The name is what `recover` selects by, so no field can replace it.
 *
 * @example
 * class NotFound extends TaggedError("NotFound")<{ id: string }> {}
 * Try.failure(new NotFound({ id: "42" })).recover("NotFound", (error) => error.id);
 */
export function TaggedError<const Name extends string>(name: Name): TaggedErrorClass<Name> {
  if (typeof name !== "string" || !name) reject("TaggedError", "name", "a non-empty string", name);
  class Tagged extends Error {
    constructor(fields: ErrorFields = {}) {
      if (typeof fields !== "object") reject(name, "fields", "an object such as { message }", fields);
      super(fields.message, fields);
      for (const [key, value] of Object.entries(fields)) {
        if (key === "name" || key === "message" || key === "cause") continue;
        // Defined, not assigned, so that a field called __proto__ stays data.
        Object.defineProperty(this, key, { value, enumerable: true, writable: true, configurable: true });
      }
    }
  }
  Object.defineProperty(Tagged.prototype, "name", { value: name, writable: true, configurable: true });
  // The fields exist only at run time, where the constructor copies them.
  return Tagged as unknown as TaggedErrorClass<Name>;
}
