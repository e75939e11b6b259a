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

/** Throws a RangeError for a number that will not do, and a TypeError for anything else. */
const rejectNumber = (where: string, name: string, expected: string, got: unknown): never =>
  reject(where, name, expected, got, typeof got === "number" ? RangeError : TypeError);

/** A number that passes `holds`. */
export function checkNumber(
  where: string,
  name: string,
  value: unknown,
  expected: string,
  holds: (value: number) => boolean,
): number {
  return typeof value === "number" && holds(value) ? value : rejectNumber(where, name, expected, value);
}

/** A number from `min` up to `Infinity`. */
export const checkAtLeast = (where: string, name: string, value: unknown, min: number): number =>
  typeof value === "number" && value >= min ? value : rejectNumber(where, name, `a number of at least ${min}`, value);

/** A whole number from `min` up, or `Infinity`. */
export const checkCount = (where: string, name: string, value: unknown, min: number): number =>
  typeof value === "number" && value >= min && value === Math.floor(value)
    ? value
    : rejectNumber(where, name, `a whole number of at least ${min}`, value);

/** A time to wait, where less than none means none. */
export const checkDuration = (where: string, name: string, value: unknown): number =>
  typeof value === "number" && !Number.isNaN(value)
    ? Math.max(0, value)
    : rejectNumber(where, name, "a number of milliseconds", value);

/** Whether a value is an object literal of any realm, or has no prototype. */
export function isPlainObject(value: unknown): value is Record<string, unknown> {
  if (!isObject(value)) return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return !prototype || !Object.getPrototypeOf(prototype);
}
