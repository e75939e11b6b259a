import { isObject, nodeOf, ours, show, tagOf, type Callback, type Node } from "../runtime/index.js";

// Each check names the function (`where`), the argument and what it got, and gives the value back.

/** Throws the error for a bad argument. */
export function reject(where: string, name: string, expected: string, got: unknown, Kind = TypeError): never {
  throw ours(new Kind(`${where}: ${name} must be ${expected}, but got ${show(got)}`));
}

export const checkFunction = <F = Callback>(where: string, name: string, value: F): F =>
  typeof value === "function" ? value : reject(where, name, "a function", value);

export const checkOptionalFunction = <F>(where: string, name: string, value: F): F =>
  value === undefined ? value : checkFunction(where, name, value);

export const checkStep = (where: string, name: string, value: unknown): Node =>
  nodeOf(value) ?? reject(where, name, "a step such as a Try", value);

/** An object of options, where `undefined` stands for an empty one. */
export function checkOptions<T extends object>(where: string, value: T | undefined): Partial<T> {
  if (value === undefined) return {};
  return tagOf(value) === "Object" ? value : reject(where, "options", "an object", value);
}

/** A number that passes `holds`. */
export function checkNumber(
  where: string,
  name: string,
  value: unknown,
  expected: string,
  holds: (value: number) => boolean,
): number {
  if (typeof value !== "number") reject(where, name, expected, value);
  return holds(value) ? value : reject(where, name, expected, value, RangeError);
}

/** A number from `min` up to `Infinity`. */
export const checkAtLeast = (where: string, name: string, value: unknown, min: number): number =>
  checkNumber(where, name, value, `a number of at least ${min}`, (number) => number >= min);

/** A whole number from `min` up, or `Infinity`. */
export const checkCount = (where: string, name: string, value: unknown, min: number): number =>
  checkNumber(where, name, value, `a whole number of at least ${min}`, (n) => n >= min && n === Math.floor(n));

/** A time to wait, where less than none means none. */
export const checkDuration = (where: string, name: string, value: unknown): number =>
  Math.max(
    0,
    checkNumber(where, name, value, "a number of milliseconds", (ms) => !Number.isNaN(ms)),
  );

/** Whether a value is an object literal of any realm, or has no prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}
