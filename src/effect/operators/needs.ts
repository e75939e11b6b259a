import type { Env, Fiber } from "../../runtime/fiber.js";
import { outcome, succeed, type Node } from "../../runtime/node.js";
import { act, flatMap, guard, map } from "../../runtime/primitives.js";
import { isPlainObject } from "../arguments.js";

/** In `R`: the chain has State steps, and needs `.withState(initial)`. */
export interface NeedsState<in out S> {
  readonly "~call .withState(initial) first": (state: S) => S;
}

/** In `R`: the chain has Reader steps, and needs `.provide(env)`. */
export interface NeedsEnv<in C> {
  readonly "~call .provide(env) first": (env: C) => void;
}

/** In `R`: the chain has Logger steps, and needs `.withLogs()`. */
export interface NeedsLogs<out W> {
  readonly "~call .withLogs() first": W;
}

interface AnyState {
  readonly "~call .withState(initial) first": (state: never) => unknown;
}
type Written<R> = R extends { readonly "~call .withState(initial) first": (state: never) => infer S } ? S : never;

/** The state that `R` needs, or `Otherwise` if it needs none. Steps that disagree on its type can be given no state. */
export type StateOf<R, Otherwise = unknown> = [Extract<R, AnyState>] extends [never]
  ? Otherwise
  : [Extract<R, AnyState>] extends [{ readonly "~call .withState(initial) first": (state: Written<R>) => unknown }]
    ? Written<R>
    : never;

export type WithoutState<R> = Exclude<R, AnyState>;

/** The entries that the Logger steps in `R` write. */
export type LogsOf<R> = R extends NeedsLogs<infer W> ? W : never;

export type WithoutLogs<R> = Exclude<R, NeedsLogs<unknown>>;

/** What `R` still needs once `Given` is provided. An object may be provided in parts. */
export type Provided<R, Given> =
  R extends NeedsEnv<infer C>
    ? [Given] extends [C]
      ? never
      : [C, Given] extends [object, object]
        ? [Given] extends [Pick<C, keyof C & keyof Given>]
          ? NeedsEnv<{ [Key in keyof C as Exclude<Key, keyof Given>]: C[Key] }>
          : NeedsEnv<C & Given>
        : R
    : R;

/** Runs `source` with part of the fiber's environment replaced. `finish` makes the result of a success. */
function within(fiber: Fiber, source: Node, part: Env, finish: (value: unknown) => unknown): Node {
  const outer = fiber.env;
  fiber.env = { ...outer, ...part };
  guard(fiber, (failure, value) => {
    fiber.env = outer;
    return outcome(failure, failure ?? finish(value));
  });
  return source;
}

export function withState(source: Node, initial: unknown): Node {
  const action = (fiber: Fiber): Node => {
    const state = { value: initial };
    return within(fiber, source, { state }, (value) => ({ state: state.value, value }));
  };
  return act(action, source, "withState");
}

export function provide(source: Node, given: unknown): Node {
  const action = (fiber: Fiber): Node => {
    const outer = fiber.env?.provided?.value;
    const value = isPlainObject(outer) && isPlainObject(given) ? { ...outer, ...given } : given;
    return within(fiber, source, { provided: { value } }, (result) => result);
  };
  return act(action, source, "provide");
}

export function withLogs(source: Node): Node {
  const action = (fiber: Fiber): Node => {
    const logs: unknown[] = [];
    return within(fiber, source, { logs }, (value) => ({ logs, value }));
  };
  return act(action, source, "withLogs");
}

function unmet(step: string, method: string): never {
  throw new TypeError(`A ${step} step ran outside ${method}: call that on the chain before running it`);
}

/** The node of a State step. `transition` is synchronous, which is what makes the update atomic. */
export const stateStep = (transition: (state: never) => { state: unknown; value: unknown }): Node =>
  act(
    (fiber) => {
      const cell = fiber.env?.state ?? unmet("State", ".withState(initial)");
      const { state, value } = transition(cell.value as never);
      cell.value = state;
      return succeed(value);
    },
    undefined,
    "state",
  );

/** The node of a Reader step. A promise that `read` gives is awaited. */
export const readerStep = (read: (env: never) => unknown): Node =>
  act(
    (fiber) => map(succeed((fiber.env?.provided ?? unmet("Reader", ".provide(env)")).value), read),
    undefined,
    "reader",
  );

interface Entries {
  readonly current: { readonly logs: readonly unknown[]; readonly value: unknown };
}

const append = (entries: Entries): Node =>
  act((fiber) => {
    const log = fiber.env?.logs ?? unmet("Logger", ".withLogs()");
    const { logs, value } = entries.current;
    for (const entry of logs) log.push(entry);
    return succeed(value);
  });

/** The node of a Logger step. It holds data and no closure, since Jest compares two Loggers by their nodes. */
export const loggerStep = (entries: Entries): Node => flatMap(succeed(entries), append, "logger");
