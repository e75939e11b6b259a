import { act, flatMap, map, ours, outcome, succeed, type Fiber, type Local, type Node } from "../../runtime/index.js";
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

/** What Reader and State steps are given. It is boxed, since it may be `undefined`. */
interface Cell {
  value: unknown;
}

const STATE: Local<Cell> = "state";
const PROVIDED: Local<Cell> = "provided";
const LOGS: Local<unknown[]> = "logs";

/** The locals behind `withState`, `provide` and `withLogs`, for work that runs later and elsewhere, such as an undo. */
export const NEEDS: readonly Local<unknown>[] = [STATE, PROVIDED, LOGS];

export function withState(source: Node, initial: unknown): Node {
  const action = (fiber: Fiber): Node => {
    const state = { value: initial };
    fiber.setLocal(STATE, state);
    fiber.guard((failure, value) => outcome(failure, { state: state.value, value }));
    return source;
  };
  return act(action, source, "withState");
}

export function provide(source: Node, given: unknown): Node {
  const action = (fiber: Fiber): Node => {
    const outer = fiber.getLocal(PROVIDED)?.value;
    const value = isPlainObject(outer) && isPlainObject(given) ? { ...outer, ...given } : given;
    fiber.setLocal(PROVIDED, { value });
    return source;
  };
  return act(action, source, "provide");
}

export function withLogs(source: Node): Node {
  const action = (fiber: Fiber): Node => {
    const logs: unknown[] = [];
    fiber.setLocal(LOGS, logs);
    fiber.guard((failure, value) => outcome(failure, { logs, value }));
    return source;
  };
  return act(action, source, "withLogs");
}

function unmet(step: string, method: string): never {
  throw ours(new TypeError(`A ${step} step ran outside ${method}: call that on the chain before running it`));
}

/** The node of a State step. `transition` is synchronous, which is what makes the update atomic. */
export const stateStep = (transition: (state: never) => { state: unknown; value: unknown }): Node =>
  act(
    (fiber) => {
      const cell = fiber.getLocal(STATE) ?? unmet("State", ".withState(initial)");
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
    (fiber) => map(succeed((fiber.getLocal(PROVIDED) ?? unmet("Reader", ".provide(env)")).value), read),
    undefined,
    "reader",
  );

interface Entries {
  readonly current: { readonly logs: readonly unknown[]; readonly value: unknown };
}

const append = (entries: Entries): Node =>
  act((fiber) => {
    const log = fiber.getLocal(LOGS) ?? unmet("Logger", ".withLogs()");
    const { logs, value } = entries.current;
    for (const entry of logs) log.push(entry);
    return succeed(value);
  });

/** The node of a Logger step. It holds data and no closure, since Jest compares two Loggers by their nodes. */
export const loggerStep = (entries: Entries): Node => flatMap(succeed(entries), append, "logger");
