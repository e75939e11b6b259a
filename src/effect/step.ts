import { ANY_FORMAT, NODE, refusal, show, type Node } from "../runtime/index.js";
import { iterate } from "./operators/delegation.js";

/**
 * Anything that `flatMap`, `recoverWith`, `Try.from`, `Try.all` and `yield*` accept: a Try, Either, Result, Maybe,
 * State, Reader or Logger. It gives an `A`, has the declared failures `E`, and needs `R`.
 */
export interface Step<A, E = Error, R = never> {
  /** For the compiler only: there is no such property at run time. */
  readonly "~step": StepTypes<A, E, R>;
}

/** How a step tells the compiler its types. A lazy step does nothing unless it is run. */
export interface StepTypes<A, E, R, Lazy extends boolean = boolean> {
  readonly value: A;
  readonly error: E;
  readonly needs: R;
  readonly lazy: Lazy;
}

/** What `yield*` hands to `Try.gen`. A step is not one, which makes a `yield` without its `*` a compile error. */
export interface Yielded<E, R> {
  readonly "~use yield* rather than yield": StepTypes<unknown, E, R>;
}

export type AnyStep = Step<unknown, unknown, unknown>;
export type AnyYielded = Yielded<unknown, unknown>;
export type Awaitable<T> = T | PromiseLike<T>;

/** The value that a step gives. */
export type ValueOf<S extends AnyStep> = S["~step"]["value"];
/** The failures that a step declares. */
export type ErrorOf<S extends AnyStep> = 0 extends 1 & S ? Error : S["~step"]["error"];
/** What a step still needs. */
export type NeedsOf<S extends AnyStep> = 0 extends 1 & S ? never : S["~step"]["needs"];

/** The steps that a generator yielded. */
export type YieldedStep<Y extends AnyYielded> = { readonly "~step": Y["~use yield* rather than yield"] };

/** The steps among what a listener returns. `Lazy` narrows them to those that every listener runs. */
export type ReturnedStep<X, Lazy extends boolean = boolean> = 0 extends 1 & X
  ? never
  : X extends { readonly "~step": StepTypes<unknown, unknown, unknown, Lazy> }
    ? X
    : X extends PromiseLike<infer Inner>
      ? Extract<Inner, { readonly "~step": StepTypes<unknown, unknown, unknown, Lazy> }>
      : never;

/** Marks a step that holds a finished result, which a listener may return without meaning it to be run. */
export const EAGER: unique symbol = /* @__PURE__ */ Symbol.for("tryline.eager");

/** The key of Node's custom inspection. */
export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

/** What Node hands to an `INSPECT` method to print a nested value. */
export type Inspect = (value: unknown, options: object) => string;

/** For inspectors that borrow Node's key but hand over no function, such as Vitest's. Some have theirs among the options. */
export const inspectElsewhere: Inspect = (value, options) =>
  (options as { inspect?: Inspect } | undefined)?.inspect?.(value, options) ?? show(value);

/**
 * The base of the data types that are steps. The symbol-keyed members all live here, because a bundler cannot drop an
 * unused class that has a computed key.
 */
export abstract class BaseStep<A, E, R, Lazy extends boolean> {
  /** For the compiler only: there is no such property at run time. */
  declare readonly "~step": StepTypes<A, E, R, Lazy>;

  /** @internal What it does in a chain. */
  protected abstract toNode(): Node;

  /** @internal How it prints, such as `Right(1)`, given the way to print what it holds. */
  protected abstract print(show: (value: unknown) => string): string;

  /** Lets `yield*` run this step in `Try.gen`. */
  [Symbol.iterator](): Iterator<Yielded<E, R>, A, unknown> {
    return iterate(this.toNode());
  }

  /** @internal */
  [NODE](): Node {
    return this.toNode();
  }

  /** @internal */
  get [ANY_FORMAT](): unknown {
    return refusal();
  }

  /** @internal */
  [INSPECT](_depth: number, options: object, inspect = inspectElsewhere): string {
    return this.print((value) => inspect(value, options));
  }
}

/** The base of the steps that hold a finished result: Either, Result and Maybe. */
export abstract class EagerStep<A, E> extends BaseStep<A, E, never, false> {
  /** @internal */
  get [EAGER](): true {
    return true;
  }
}
