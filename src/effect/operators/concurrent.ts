import { declared, thrown, type Failure } from "../../runtime/failure.js";
import type { Fiber } from "../../runtime/fiber.js";
import { fail, nodeOf, succeed, type Node } from "../../runtime/node.js";
import { act, guard, map, onCatch } from "../../runtime/primitives.js";
import { tagOf } from "../../runtime/show.js";
import { checkCount, checkFunction, checkOptions, checkStep, reject } from "../arguments.js";
import { ValidationError } from "../errors.js";
import type { AnyStep } from "../step.js";
import { openerOf, pool, type Opener, type Source } from "./pool.js";
import { reify } from "./recover.js";

/** How many steps may run at once. */
export interface ConcurrencyOptions {
  /** A whole number from 1 up, or `Infinity`. */
  readonly concurrency?: number | undefined;
}

/** An array or a record of steps. */
export type Steps = readonly [] | readonly AnyStep[] | { readonly [key: string]: AnyStep };

/** The steps in an array or a record. */
export type StepIn<T> = Extract<T extends readonly unknown[] ? T[number] : T[keyof T], AnyStep>;

/** The `detail` of a node with branches. `keys` is there when they came in a record. */
export interface Branches {
  readonly nodes: readonly Node[];
  readonly keys: readonly string[] | undefined;
}

export function concurrencyOf(where: string, options: ConcurrencyOptions | undefined, otherwise: number): number {
  const { concurrency = otherwise } = checkOptions(where, options);
  return checkCount(where, "concurrency", concurrency, 1);
}

function branchesOf(where: string, steps: unknown, arrayOnly?: boolean): Branches {
  const isArray = Array.isArray(steps);
  if (!isArray && (arrayOnly === true || tagOf(steps) !== "Object" || nodeOf(steps))) {
    reject(where, "steps", arrayOnly ? "an array" : "an array or a record", steps);
  }
  const keys = isArray ? undefined : Object.keys(steps as object);
  const nodes = Array.from(
    isArray ? (steps as unknown[]) : Object.values(steps as object),
    (step: unknown, index) => nodeOf(step) ?? checkStep(where, `steps[${keys?.[index] ?? index}]`, step),
  );
  return { nodes, keys };
}

const open = ({ nodes }: Branches): ReturnType<Opener> => [nodes.values(), false];

/** Runs a pool, and goes on with what `finish` makes of the values in input order. */
function gather(
  owner: Fiber,
  items: ReturnType<Opener>,
  concurrency: number,
  start: (item: never, index: number) => unknown,
  finish: (values: unknown[]) => Node,
): undefined {
  const values: unknown[] = [];
  guard(owner, (failure) => (failure ? fail(failure) : finish(values)));
  // Each place is made when its item starts, which keeps the array dense.
  const begin = (item: never): unknown => start(item, values.push(undefined) - 1);
  pool(owner, items, concurrency, begin, (value, index) => void (values[index] = value));
}

export function forEach(
  items: Source,
  callback: (item: never, index: number) => unknown,
  options?: ConcurrencyOptions,
): Node {
  const where = "Try.forEach";
  const opener = openerOf(where, items);
  checkFunction(where, "callback", callback);
  const concurrency = concurrencyOf(where, options, 1);
  return act((owner) => gather(owner, opener(), concurrency, callback, succeed), undefined, "forEach", callback);
}

/** Runs an array or a record of steps, each through `wrap`, and gives their values in the same shape unless `refuse` finds a failure. */
function together(
  name: string,
  steps: unknown,
  options: ConcurrencyOptions | undefined,
  wrap: (node: Node) => Node,
  refuse?: (values: unknown[]) => Node | undefined,
): Node {
  const branches = branchesOf(`Try.${name}`, steps);
  const concurrency = concurrencyOf(`Try.${name}`, options, Infinity);
  const { keys } = branches;
  const finish = (values: unknown[]): Node =>
    refuse?.(values) ?? succeed(keys ? Object.fromEntries(keys.map((key, index) => [key, values[index]])) : values);
  return act((owner) => gather(owner, open(branches), concurrency, wrap, finish), undefined, name, branches);
}

const itself = (node: Node): Node => node;

export const all = (steps: unknown, options?: ConcurrencyOptions): Node => together("all", steps, options, itself);

export const allSettled = (
  steps: unknown,
  options: ConcurrencyOptions | undefined,
  settle: (failure: Failure | undefined, value: unknown) => unknown,
): Node => together("allSettled", steps, options, (node) => reify(node, settle));

export function combine(args: unknown[]): Node {
  const combiner = checkFunction("Try.combine", "the last argument", args.pop() as (...values: unknown[]) => unknown);
  const values = together("combine", args, { concurrency: 1 }, itself);
  return map(values, (each: unknown[]) => combiner(...each), "map", combiner);
}

/** Stands among the values for a step that failed. */
class Failed {
  constructor(readonly error: unknown) {}
}

const tolerate = (node: Node): Node => onCatch(node, ({ error }) => succeed(new Failed(error)));

export const validate = (steps: unknown, options?: ConcurrencyOptions): Node =>
  together("validate", steps, options, tolerate, (values) => {
    const errors = values.flatMap((value) => (value instanceof Failed ? [value.error] : []));
    return errors.length > 0 ? fail(declared(new ValidationError(errors))) : undefined;
  });

/** Runs all steps at once, each through `wrap`, until one gives a value or fails. If none does, it fails with `none(errors)`. */
function first(name: string, steps: unknown, wrap: (node: Node) => Node, none: (errors: unknown[]) => Failure): Node {
  const branches = branchesOf(`Try.${name}`, steps, true);
  const action = (owner: Fiber): undefined => {
    const errors: unknown[] = [];
    let winner: Node | undefined;
    guard(owner, (failure) => (failure ? fail(failure) : (winner ?? fail(none(errors)))));
    pool(owner, open(branches), Infinity, wrap, (value, index) => {
      if (value instanceof Failed) errors[index] = value.error;
      else owner.resume((winner ??= succeed(value)));
      return undefined;
    });
  };
  return act(action, undefined, name, branches);
}

export const race = (steps: unknown): Node =>
  first("race", steps, itself, () => thrown(new RangeError("Try.race: an empty array has no first step to settle")));

export const any = (steps: unknown): Node =>
  first("any", steps, tolerate, (errors) => declared(new AggregateError(errors, "Try.any: no step succeeded")));
