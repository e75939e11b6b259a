import type { Node } from "../../runtime/index.js";
import { checkFunction } from "../arguments.js";
import { readerStep, type NeedsEnv } from "../operators/needs.js";
import { FunctionStep } from "./function-step.js";
import { evaluate, extend, type Plan } from "./plan.js";

/** The name that typescript-monads gives to `Reader`. */
export type IReader<C, A> = Reader<C, A>;

/** Reads an environment `C`, giving an `A`. In a chain it needs `.provide`, and a promise that it gives is awaited. */
export class Reader<in C, out A> extends FunctionStep<Awaited<A>, NeedsEnv<C>> {
  /** @internal */
  plan: Plan<(env: C) => unknown>;
  #node: Node | undefined;

  constructor(read: (env: C) => A) {
    super();
    this.plan = { kind: "Reader", start: checkFunction("reader", "callback", read) };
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
    const next = new Reader(this.plan.start);
    next.plan = extend("Reader.flatMap", this.plan, callback);
    return next;
  }

  /** Runs it by itself, in an environment. */
  run(env: C): A {
    return evaluate("Reader.flatMap", this.plan, (read) => read(env)) as A;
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

/**
 * Makes a Reader from a function of the environment.
 *
 * @example
 * const apiUrl = reader((config: Config) => config.apiUrl);
 */
export const reader = <C, A>(read: (env: C) => A): Reader<C, A> => new Reader(read);
