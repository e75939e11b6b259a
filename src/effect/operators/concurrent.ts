import {
  act,
  declared,
  fail,
  map,
  nodeOf,
  onCatch,
  onExit,
  ours,
  succeed,
  tagOf,
  thrown,
  type Failure,
  type Fiber,
  type Node,
  type Outcome,
} from "../../runtime/index.js";
import { withAdviceOf } from "../errors/advice.js";
import { checkCount, checkFunction, checkOptions, checkStep, reject } from "../arguments.js";
import { ValidationError } from "../errors/library.js";
import type { AnyStep } from "../step.js";
import { openerOf, Pool, type Opened, type Source, type Start } from "./pool.js";
import { reify } from "./recover.js";
import type { Conclude } from "./run.js";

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

/** The `detail` of a step that can spare `Try.all` a fiber for each step. */
export interface Joinable {
  /** Gives one node that does the work of all `nodes`, if it can for the operator `name` and its `limit`, and goes on with `give` of their values. */
  asOne(
    fiber: Fiber,
    nodes: readonly Node[],
    name: string,
    limit: number,
    give: (values: unknown[]) => Node,
  ): Node | undefined;
}

/** A success that has to end a pool, as a failure does, travels as one. */
type Ending = Failure & { readonly winner?: Node };

/** Makes the result from the values, in input order. `give` puts values in the shape of the input. */
type Finish = (values: never[], give: (values: unknown[]) => Node) => Node;

export function concurrencyOf(where: string, options: ConcurrencyOptions | undefined, otherwise: number): number {
  const { concurrency = otherwise } = checkOptions(where, options);
  return checkCount(where, "concurrency", concurrency, 1);
}

/** Runs a pool, and goes on with what `finish` makes of the values. */
function gather(
  owner: Fiber,
  items: Opened,
  limit: number,
  start: Start,
  finish: (values: unknown[]) => Node,
): undefined {
  const values = Array.isArray(items) ? new Array<unknown>(items.length) : [];
  owner.guard((failure: Ending | undefined) => (failure ? (failure.winner ?? fail(failure)) : finish(values)));
  new Pool(owner, items, limit, start, values);
}

export function forEach(items: Source, callback: Start, options?: ConcurrencyOptions): Node {
  const where = "Try.forEach";
  const open = openerOf(where, items);
  checkFunction(where, "callback", callback);
  const limit = concurrencyOf(where, options, 1);
  return act((owner) => gather(owner, open(), limit, callback, succeed), undefined, "forEach", callback);
}

/** Runs an array or a record of steps, each through `wrap`. */
export function together(
  name: string,
  steps: object,
  options?: ConcurrencyOptions,
  wrap = (node: Node): Node => node,
  finish: Finish = (values, give) => give(values),
): Node {
  const where = `Try.${name}`;
  const isRecord = tagOf(steps) === "Object" && !nodeOf(steps);
  if (!isRecord && !Array.isArray(steps)) reject(where, "steps", "an array or a record", steps);
  const keys = Array.isArray(steps) ? undefined : Object.keys(steps);
  const nodes = (keys ? Object.values(steps) : [...(steps as unknown[])]).map(
    (step: unknown, index) => nodeOf(step) ?? checkStep(where, `steps[${keys?.[index] ?? index}]`, step),
  );
  const limit = concurrencyOf(where, options, Infinity);
  const give = (values: unknown[]): Node =>
    succeed(keys ? Object.fromEntries(keys.map((key, index) => [key, values[index]])) : values);
  const first = nodes[0]?.detail as Partial<Joinable> | undefined;
  const action = (owner: Fiber): Node | undefined =>
    first?.asOne?.(owner, nodes, name, limit, give) ??
    gather(owner, nodes, limit, wrap, (values) => finish(values as never[], give));
  return act(action, undefined, name, { nodes, keys } satisfies Branches);
}

export const allSettled = (steps: object, options: ConcurrencyOptions | undefined, settle: Conclude): Node =>
  together("allSettled", steps, options, (node) => reify(node, settle));

export function combine(args: unknown[]): Node {
  const combiner = checkFunction("Try.combine", "the last argument", args.pop() as (...values: unknown[]) => unknown);
  return map(
    together("combine", args, { concurrency: 1 }),
    (values: unknown[]) => combiner(...values),
    "map",
    combiner,
  );
}

export const validate = (steps: object, options?: ConcurrencyOptions): Node =>
  together(
    "validate",
    steps,
    options,
    (node) => reify(node, (failure, value): Outcome => ({ failure, value })),
    (outcomes: Outcome[], give) => {
      const errors = outcomes.flatMap(({ failure }) => (failure ? [failure.error] : []));
      return errors.length
        ? fail(declared(withAdviceOf(errors, new ValidationError(errors))))
        : give(outcomes.map(({ value }) => value));
    },
  );

const winning = (node: Node): Node =>
  onExit(node, (failure, value) => fail(failure ?? ({ winner: succeed(value) } as Ending)));

export const race = (steps: object): Node =>
  together("race", steps, undefined, winning, () =>
    fail(thrown(ours(new RangeError("Try.race: an empty array cannot settle")))),
  );

export const any = (steps: object): Node =>
  together(
    "any",
    steps,
    undefined,
    (node) => onCatch(winning(node), (failure: Ending) => (failure.winner ? fail(failure) : succeed(failure.error))),
    (errors) => fail(declared(withAdviceOf(errors, new AggregateError(errors, "Try.any: no step succeeded")))),
  );
