import { isObject } from "../../runtime/index.js";

/** The base class of one of the library's own errors. */
export type LibraryErrorClass<Name extends string> = new (
  message?: string,
  options?: { cause?: unknown },
) => Error & { readonly name: Name };

/** Makes the base of an error class that has a literal `name`, and whose instances pass `instanceof` in every copy of the library. */
export function libraryError<Name extends string>(name: Name): LibraryErrorClass<Name> {
  const brand = Symbol.for(`tryline.${name}`);
  class Base extends Error {
    static override [Symbol.hasInstance](value: unknown): boolean {
      // A user's subclass inherits this method, and must match only its own instances.
      return Object.getPrototypeOf(this) === Base
        ? isObject(value) && brand in value
        : super[Symbol.hasInstance](value);
    }
  }
  Object.defineProperties(Base.prototype, { name: { value: name, writable: true }, [brand]: {} });
  return Base as unknown as LibraryErrorClass<Name>;
}

/** A deadline passed. Other libraries use this name too, so the type promises no field beyond Error's. */
export class TimeoutError extends /* @__PURE__ */ libraryError("TimeoutError") {
  /** `false` when the deadline cut off a request that is not safe to repeat. `retry` then stops. */
  declare readonly retryable?: boolean;
  /** `true` on the timeout of an HTTP attempt. */
  declare readonly transient?: boolean;
}

/** A value was missing: a `filter` refused it, or a Maybe was None. */
export class NoSuchElementException extends /* @__PURE__ */ libraryError("NoSuchElementException") {}

/** One or more of the steps given to `Try.validate` failed. */
export class ValidationError<E = Error> extends /* @__PURE__ */ libraryError("ValidationError") {
  constructor(
    /** Every failure, in the order of the input. */
    readonly errors: readonly (E | Error)[],
  ) {
    super(`Validation found ${errors.length} failure${errors.length === 1 ? "" : "s"}`);
  }
}
