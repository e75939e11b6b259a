import { Reader } from "../../effect/data/reader.js";

/** The same as `Reader.of`. */
export const readerOf = <C = unknown, A = unknown>(value: A): Reader<C, A> => Reader.of(value);

/** The same as `Reader.ask`. */
export const ask = <C>(): Reader<C, C> => Reader.ask();

/** The same as `Reader.asks`. */
export const asks = <C, A>(read: (env: C) => A): Reader<C, A> => Reader.asks(read);

/** Calls one of Reader's overloaded statics. Reading it only then lets a bundler drop Reader where none is used. */
const forward = <Name extends "sequence" | "traverse" | "combine">(name: Name): (typeof Reader)[Name] =>
  ((...args: unknown[]) => (Reader[name] as (...args: unknown[]) => unknown)(...args)) as (typeof Reader)[Name];

/** The same as `Reader.sequence`. */
export const sequence: typeof Reader.sequence = /* @__PURE__ */ forward("sequence");

/** The same as `Reader.traverse`. */
export const traverse: typeof Reader.traverse = /* @__PURE__ */ forward("traverse");

/** The same as `Reader.combine`. */
export const combine: typeof Reader.combine = /* @__PURE__ */ forward("combine");
