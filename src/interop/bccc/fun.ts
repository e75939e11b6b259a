import { checkFunction, reject } from "../../effect/arguments.js";
import { Cursor, join, type Queue } from "../../effect/data/plan.js";
import { INSPECT } from "../../effect/step.js";
import { isObject } from "../../runtime/index.js";

/** The type with no values. */
export type Zero = never;
/** The type with one value, `{}`. */
// eslint-disable-next-line @typescript-eslint/no-empty-object-type -- As in ts-bccc, any value stands for it.
export interface Unit {}
/** An `A` and a `B`. */
export interface Prod<A, B> {
  fst: A;
  snd: B;
}
/** An `A` or a `B`. */
export type Sum<A, B> = { kind: "left"; value: A } | { kind: "right"; value: B };
/** The same as `Prod`. */
export type Times<A, B> = Prod<A, B>;
/** The same as `Sum`. */
export type Plus<A, B> = Sum<A, B>;
/** `B` to the power of `A`: a function from `A` to `B`. */
export type Exp<B, A> = Fun<A, B>;
/** An `A`, or nothing. */
export type Option<A> = Sum<A, Unit>;

export const pair = <A, B>(fst: A, snd: B): Prod<A, B> => ({ fst, snd });
export const onLeft = <A>(value: A): Sum<A, never> => ({ kind: "left", value });
export const onRight = <B>(value: B): Sum<never, B> => ({ kind: "right", value });

export function checkFun<F>(where: string, name: string, value: F): F {
  return isObject(value) && typeof value.f === "function" ? value : reject(where, name, "a Fun, made by fun()", value);
}

/** `await` calls `then` with two functions, and would wait for ever. A throw makes it reject. */
export function refuseAwait(kind: string, extra: unknown[], advice: string): void {
  if (typeof extra[0] !== "function") return;
  throw new TypeError(
    `A ${kind} is not a promise, although it has a then method, so it cannot be awaited or returned from an async function. ${advice}`,
  );
}

/** A function from `A` to `B` that composes. A pipeline of `then` and `after` is stack-safe at any length. */
export class Fun<in A, out B> {
  /** The plain function. */
  readonly f: (input: A) => B;
  /** @internal The stages of a pipeline. */
  readonly stages: Queue;

  /** @internal */
  constructor(stages: Queue) {
    this.stages = stages;
    this.f = (typeof stages === "function" ? stages : (input: unknown) => pipe(stages, input)) as (input: A) => B;
  }

  /** This function, and then `next`. It does not make a promise: awaiting a Fun rejects. */
  then<C>(next: Fun<B, C>): Fun<A, C>;
  then<C>(next: Fun<B, C>, ...extra: unknown[]): Fun<A, C> {
    refuseAwait("Fun", extra, "Call it with apply(fun, input)");
    return new Fun(join(this.stages, checkFun("then", "next", next).stages ?? next.f));
  }

  /** `before`, and then this function. */
  after<C>(before: Fun<C, A>): Fun<C, B> {
    return new Fun(join(checkFun("after", "before", before).stages ?? before.f, this.stages));
  }

  /** Takes a sum apart: this function for a left, and `other` for a right. */
  plus<C>(other: Fun<C, B>): Fun<Sum<A, C>, B> {
    checkFun("plus", "other", other);
    return fun((sum) => (sum.kind === "left" ? this.f(sum.value) : other.f(sum.value)));
  }

  /** Maps a sum: this function on its left, and `other` on its right. */
  map_plus<C, D>(other: Fun<C, D>): Fun<Sum<A, C>, Sum<B, D>> {
    checkFun("map_plus", "other", other);
    return fun((sum) => (sum.kind === "left" ? onLeft(this.f(sum.value)) : onRight(other.f(sum.value))));
  }

  /** Makes a product of what this function and `other` give for one input. */
  times<C>(other: Fun<A, C>): Fun<A, Prod<B, C>> {
    checkFun("times", "other", other);
    return fun((input) => pair(this.f(input), other.f(input)));
  }

  /** Maps a product: this function on `fst`, and `other` on `snd`. */
  map_times<C, D>(other: Fun<C, D>): Fun<Prod<A, C>, Prod<B, D>> {
    checkFun("map_times", "other", other);
    return fun(({ fst, snd }) => pair(this.f(fst), other.f(snd)));
  }

  /** Maps only the `fst` of a product. */
  map_times_left<C>(): Fun<Prod<A, C>, Prod<B, C>> {
    return this.map_times(fun((kept: C) => kept));
  }

  /** Maps only the `snd` of a product. */
  map_times_right<C>(): Fun<Prod<C, A>, Prod<C, B>> {
    return fun((kept: C) => kept).map_times(this);
  }

  /** Maps only the left of a sum. */
  map_sum_left<C>(): Fun<Sum<A, C>, Sum<B, C>> {
    return this.map_plus(fun((kept: C) => kept));
  }

  /** Maps only the right of a sum. */
  map_sum_right<C>(): Fun<Sum<C, A>, Sum<C, B>> {
    return fun((kept: C) => kept).map_plus(this);
  }

  /** The text `Fun`: a function has no data to show. */
  toJSON(): string {
    return "Fun";
  }

  /** The text `Fun`. */
  toString(): string {
    return "Fun";
  }

  /** @internal */
  [INSPECT](): string {
    return "Fun";
  }
}

function pipe(stages: Queue, value: unknown): unknown {
  const cursor = new Cursor(stages);
  for (let stage = cursor.take(); stage; stage = cursor.take()) value = stage(value as never);
  return value;
}

/**
 * Makes a Fun from a plain function.
 *
 * @example
 * apply(fun((n: number) => n + 1).then(fun((n) => n * 2)), 3); // 8
 */
export const fun = <A, B>(f: (input: A) => B): Fun<A, B> => new Fun(checkFunction("fun", "f", f));
