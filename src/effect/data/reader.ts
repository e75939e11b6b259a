import { isObject, type Node } from "../../runtime/index.js";
import { checkFunction, checkOptionalFunction, reject } from "../arguments.js";
import { readerStep, type NeedsEnv } from "../operators/needs.js";
import { checkArray } from "./check-array.js";
import { FunctionStep } from "./function-step.js";
import { evaluate, extend, type Plan } from "./plan.js";

/** The name that typescript-monads gives to `Reader`. */
export type IReader<C, A> = Reader<C, A>;

type AnyReader = Reader<never, unknown>;

/** An environment that serves all the Readers `T`. */
type EnvOf<T extends AnyReader> = (T extends unknown ? T["run"] : never) extends (env: infer C) => unknown ? C : never;

/** The values of an array of Readers, in the same shape. */
type Values<T extends readonly AnyReader[]> = { -readonly [Key in keyof T]: ReturnType<T[Key]["run"]> };

/** Changes the environment for the rest of a run, and gives a value. It lets `local` nest without the stack. */
interface Move {
  readonly move: (env: never) => { readonly env: unknown; readonly value: unknown };
}

/** Reads an environment `C`, giving an `A`. In a chain it needs `.provide`, and a promise that it gives is awaited. */
export class Reader<in C, out A> extends FunctionStep<Awaited<A>, NeedsEnv<C>> {
  /** @internal */
  plan: Plan<((env: C) => unknown) | Move>;
  #node: Node | undefined;

  constructor(read: (env: C) => A) {
    super();
    this.plan = { kind: "Reader", start: checkFunction("reader", "callback", read) };
  }

  /** A Reader that gives `value` in any environment. */
  static of<C = unknown, A = unknown>(value: A): Reader<C, A> {
    return new Reader(() => value);
  }

  /** A Reader that gives the environment itself. */
  static ask<C>(): Reader<C, C> {
    return new Reader((env: C) => env);
  }

  /** The same as `reader`. */
  static asks<C, A>(read: (env: C) => A): Reader<C, A> {
    return new Reader(checkFunction("asks", "callback", read));
  }

  /** Runs Readers in order, in one environment, and gives an array of their values. */
  static sequence<C, A>(readers: readonly Reader<C, A>[]): Reader<C, A[]>;
  /** The form for Readers of different types. */
  static sequence<T extends AnyReader>(readers: readonly T[]): Reader<EnvOf<T>, ReturnType<T["run"]>[]>;
  static sequence(readers: readonly AnyReader[]): AnyReader {
    return collect("sequence", readers);
  }

  /** Runs Readers in order, in one environment, and folds their values as an array's `reduce` does. */
  static traverse<C, A, Total>(
    readers: readonly Reader<C, A>[],
    callback: (total: Total, value: A, index: number) => Total,
    initial: Total,
  ): Reader<C, Total>;
  /** The form for Readers of different types. */
  static traverse<T extends AnyReader, Total>(
    readers: readonly T[],
    callback: (total: Total, value: ReturnType<T["run"]>, index: number) => Total,
    initial: Total,
  ): Reader<EnvOf<T>, Total>;
  static traverse(
    readers: readonly AnyReader[],
    callback: (total: unknown, value: unknown, index: number) => unknown,
    initial: unknown,
  ): AnyReader {
    checkFunction("traverse", "callback", callback);
    return collect("traverse", readers).map((values) =>
      values.reduce((total, value, index) => callback(total, value, index), initial),
    );
  }

  /** Runs Readers in order, in one environment, and hands their values to `callback`. */
  static combine<T extends readonly AnyReader[] | [], Out>(
    readers: T,
    callback: (...values: Values<T>) => Out,
  ): Reader<EnvOf<T[number]>, Out>;
  /** The form that takes the types of the environment, the values and the result as type arguments. */
  static combine<C, T extends unknown[], Out>(
    readers: { readonly [Key in keyof T]: Reader<C, T[Key]> },
    callback: (...values: T) => Out,
  ): Reader<C, Out>;
  static combine(readers: readonly AnyReader[], callback: (...values: unknown[]) => unknown): AnyReader {
    checkFunction("Reader.combine", "callback", callback);
    return collect("Reader.combine", readers).map((values) => callback(...values));
  }

  /** Makes another Reader, which owes nothing to this one. */
  of<B = A, C2 = C>(read: (env: C2) => B): Reader<C2, B> {
    return new Reader(read);
  }

  /** Transforms the value. A promise is handed to `callback` as it is. */
  map<B>(callback: (value: A) => B): Reader<C, B> {
    checkFunction("Reader.map", "callback", callback);
    return this.flatMap((value) => new Reader(() => callback(value)));
  }

  /** Goes on with the Reader that `callback` gives for the value, in the same environment. */
  flatMap<B>(callback: (value: A) => Reader<C, B>): Reader<C, B>;
  /** The form for a Reader that needs more of the environment. */
  flatMap<B, C2>(callback: (value: A) => Reader<C2, B>): Reader<C & C2, B>;
  flatMap(callback: (value: A) => unknown): Reader<C, unknown> {
    return planned(extend("Reader.flatMap", this.plan, callback));
  }

  /** Replaces the value. */
  mapTo<B>(value: B): Reader<C, B> {
    return this.map(() => value);
  }

  /** Calls `callback` with the value, and keeps it. */
  tap(callback: (value: A) => void): Reader<C, A> {
    checkFunction("Reader.tap", "callback", callback);
    return this.map((value) => {
      callback(value);
      return value;
    });
  }

  /** Transforms the value, with the environment at hand. */
  withEnv<B, C2 = C>(callback: (env: C2, value: A) => B): Reader<C & C2, B> {
    checkFunction("withEnv", "callback", callback);
    return this.flatMap((value) => new Reader((env: C2) => callback(env, value)));
  }

  /** Keeps the value if `predicate` holds for it, and gives `otherwise` if not. */
  filter<D = A>(predicate: (value: A) => boolean, otherwise: D): Reader<C, A | D> {
    checkFunction("Reader.filter", "predicate", predicate);
    return this.map((value) => (predicate(value) ? value : otherwise));
  }

  /** Gives an array of what each callback makes of the value. */
  fanout<T extends unknown[]>(...callbacks: { [Key in keyof T]: (value: A) => T[Key] }): Reader<C, T> {
    callbacks.forEach((callback, index) => checkFunction("fanout", `callback ${index}`, callback));
    return this.map((value) => callbacks.map((callback) => callback(value)) as T);
  }

  /** Runs it in the environment that `callback` makes of the outer one. What comes after it has the outer one again. */
  local<Outer = C>(callback: (env: Outer) => C): Reader<Outer, A> {
    checkFunction("local", "callback", callback);
    const enter = moving((outer: Outer) => ({ env: callback(outer), value: outer }));
    const inside = enter.flatMap((outer) => this.flatMap((value) => moving(() => ({ env: outer, value }))));
    return inside as Reader<unknown, A>;
  }

  /** Runs `other` next, in the same environment, and gives what `callback` makes of both values. */
  zipWith<B, Out>(other: Reader<C, B>, callback: (value: A, other: B) => Out): Reader<C, Out>;
  /** The form for a Reader that needs more of the environment. */
  zipWith<B, Out, C2>(other: Reader<C2, B>, callback: (value: A, other: B) => Out): Reader<C & C2, Out>;
  zipWith(other: Reader<C, unknown>, callback: (value: A, other: unknown) => unknown): Reader<C, unknown> {
    checkReader("Reader.zipWith", "other", other);
    checkFunction("Reader.zipWith", "callback", callback);
    return this.flatMap((value) => other.map((second) => callback(value, second)));
  }

  /** Runs `other` next, in the same environment, and gives its value. */
  andThen<B>(other: Reader<C, B>): Reader<C, B>;
  /** The form for a Reader that needs more of the environment. */
  andThen<B, C2>(other: Reader<C2, B>): Reader<C & C2, B>;
  andThen(other: Reader<C, unknown>): Reader<C, unknown> {
    checkReader("Reader.andThen", "other", other);
    return this.flatMap(() => other);
  }

  /** Runs `other` next, in the same environment, and keeps this value. It is no cleanup: a throw skips `other`. */
  andFinally<B>(other: Reader<C, B>): Reader<C, A>;
  /** The form for a Reader that needs more of the environment. */
  andFinally<B, C2>(other: Reader<C2, B>): Reader<C & C2, A>;
  andFinally(other: Reader<C, unknown>): Reader<C, A> {
    return this.zipWith(checkReader("Reader.andFinally", "other", other), (value) => value);
  }

  /**
   * Keeps each value, a promise too, by `keyOf(env)` or else by the environment. A key that is an object counts by its
   * identity, and is forgotten with it; any other is kept for good.
   */
  memoize<C2 = C>(keyOf?: (env: C2) => unknown): Reader<C & C2, A> {
    checkOptionalFunction("memoize", "keyOf", keyOf);
    const byObject = new WeakMap<object, A>();
    const byPrimitive = new Map<unknown, A>();
    return new Reader((env: C2) => (keyOf ? keyOf(env) : env)).flatMap((key) => {
      const kept = (isObject(key) ? byObject : byPrimitive) as Map<unknown, A>;
      return kept.has(key) ? Reader.of<C, A>(kept.get(key) as A) : this.tap((value) => kept.set(key, value));
    });
  }

  /** An async function that runs it in an environment. A throw is a rejection. */
  toPromise(): (env: C) => Promise<Awaited<A>> {
    return async (env): Promise<Awaited<A>> => await this.run(env);
  }

  /** Runs it by itself, in an environment. */
  run(env: C): A {
    return evaluate("Reader.flatMap", this.plan, (start) => {
      if (typeof start === "function") return start(env);
      const moved = start.move(env as never);
      env = moved.env as C;
      return moved.value;
    }) as A;
  }

  /** @internal */
  protected print(): string {
    return "Reader";
  }

  /** @internal */
  protected toNode(): Node {
    return (this.#node ??= readerStep((env: C) => this.run(env)));
  }
}

/** The Reader of a plan. The public constructor takes only a function, so it is given one that is never called. */
function planned<C, A>(plan: Reader<C, A>["plan"]): Reader<C, A> {
  const made = new Reader<C, A>(neverCalled);
  made.plan = plan;
  return made;
}

const neverCalled = (): never => undefined as never;

/** A Reader that gives the `value` of `move`, and leaves its `env` to the steps after it. */
const moving = <C, A>(move: (env: C) => { env: unknown; value: A }): Reader<C, A> =>
  planned({ kind: "Reader", start: { move } });

/** By its plan, not its class: a Reader may come from another copy of the library. */
const checkReader = <C, A>(where: string, name: string, value: Reader<C, A> | undefined): Reader<C, A> =>
  (value as Partial<AnyReader> | undefined)?.plan?.kind === "Reader"
    ? (value as Reader<C, A>)
    : reject(where, name, "a Reader", value);

/** A Reader of the values of `readers`. Each run fills an array of its own. */
function collect(where: string, readers: readonly AnyReader[]): Reader<never, unknown[]> {
  checkArray(where, "readers", "an array", readers);
  const checked = Array.from(readers, (each, index) => checkReader(where, `item ${index}`, each));
  return new Reader((): unknown[] => []).flatMap((values) => {
    const rest = (): Reader<never, unknown[]> =>
      checked[values.length]?.flatMap((value) => {
        values.push(value);
        return rest();
      }) ?? Reader.of(values);
    return rest();
  });
}

/**
 * Makes a Reader from a function of the environment.
 *
 * @example
 * const apiUrl = reader((config: Config) => config.apiUrl);
 */
export const reader = <C, A>(read: (env: C) => A): Reader<C, A> => new Reader(read);
