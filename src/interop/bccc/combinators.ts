import { checkFunction } from "../../effect/arguments.js";
import { checkFun, fun, onLeft, onRight, pair } from "./fun.js";
import type { Exp, Fun, Prod, Sum, Unit, Zero } from "./fun.js";

/** Gives its input. */
export const id = <A>(): Fun<A, A> => fun((input) => input);

/** Gives `value`, whatever its input. */
export const constant = <C, A>(value: A): Fun<C, A> => fun(() => value);

/** The function from the type with no values. It throws if it is called. */
export const absurd = <A>(): Fun<Zero, A> =>
  fun(() => {
    throw new TypeError("absurd: it was called, but Zero has no values");
  });

/** Gives `{}`, whatever its input. */
export const unit = <A>(): Fun<A, Unit> => fun(() => ({}));

/** The same as `fun`, with the type arguments of an exponential. */
export const exp = <A, B>(f: (input: A) => B): Exp<B, A> => fun(f);

/** The plain function of a Fun. */
export const defun = <A, B>(f: Fun<A, B>): ((input: A) => B) => checkFun("defun", "f", f).f;

/** Makes a Fun on a product from a function of two arguments. */
export function fun2<A, B, C>(f: (first: A, second: B) => C): Fun<Prod<A, B>, C> {
  checkFunction("fun2", "f", f);
  return fun(({ fst, snd }) => f(fst, snd));
}

/** Makes a Fun on a nested product from a function of three arguments. */
export function fun3<A, B, C, D>(f: (first: A, second: B, third: C) => D): Fun<Prod<A, Prod<B, C>>, D> {
  checkFunction("fun3", "f", f);
  return fun(({ fst, snd }) => f(fst, snd.fst, snd.snd));
}

/** Calls a Fun. */
export const apply = <A, B>(f: Fun<A, B>, input: A): B => checkFun("apply", "f", f).f(input);

/** Calls a product's `fst` with its `snd`. */
export const apply_pair = <A, B>(): Fun<Prod<Fun<A, B>, A>, B> => fun2(apply);

/** Joins a product of two Funs into one pipeline. */
export const compose_pair = <A, B, C>(): Fun<Prod<Fun<A, B>, Fun<B, C>>, Fun<A, C>> =>
  fun2((first, second) => first.then(second));

/** Turns a Fun on a product into one that takes its parts in turn. */
export function curry<A, B, C>(f: Fun<Prod<A, B>, C>): Fun<A, Fun<B, C>> {
  checkFun("curry", "f", f);
  return fun((first) => fun((second) => f.f(pair(first, second))));
}

/** The inverse of `curry`. */
export function uncurry<A, B, C>(f: Fun<A, Fun<B, C>>): Fun<Prod<A, B>, C> {
  checkFun("uncurry", "f", f);
  return fun2((first, second) => apply(f.f(first), second));
}

/** Puts a Fun behind a call that takes a Unit. */
export const lazy = <A, B>(f: Fun<A, B>): Fun<Unit, Fun<A, B>> => constant(checkFun("lazy", "f", f));

/** Gives a product's first part. */
export const fst = <A, B>(): Fun<Prod<A, B>, A> => fun((product) => product.fst);

/** Gives a product's second part. */
export const snd = <A, B>(): Fun<Prod<A, B>, B> => fun((product) => product.snd);

/** Makes the left of a sum. */
export const inl = <A, B>(): Fun<A, Sum<A, B>> => fun<A, Sum<A, B>>(onLeft);

/** Makes the right of a sum. */
export const inr = <A, B>(): Fun<B, Sum<A, B>> => fun<B, Sum<A, B>>(onRight);

/** The `plus` method, as a Fun on a product of Funs. */
export const plus_cat = <A, B, C>(): Fun<Prod<Fun<A, C>, Fun<B, C>>, Fun<Sum<A, B>, C>> => fun2((f, g) => f.plus(g));

/** The `map_plus` method, as a Fun on a product of Funs. */
export const plus_par_cat = <A, B, C, D>(): Fun<Prod<Fun<A, C>, Fun<B, D>>, Fun<Sum<A, B>, Sum<C, D>>> =>
  fun2((f, g) => f.map_plus(g));

/** The `map_times_right` method, as a Fun. */
export const map_times_right = <A, B, C>(): Fun<Fun<A, B>, Fun<Prod<C, A>, Prod<C, B>>> =>
  fun((f) => f.map_times_right());

/** The `map_sum_left` method, as a Fun. */
export const map_sum_left = <A, B, C>(): Fun<Fun<A, B>, Fun<Sum<A, C>, Sum<B, C>>> => fun((f) => f.map_sum_left());

/** The `map_sum_right` method, as a Fun. */
export const map_sum_right = <A, B, C>(): Fun<Fun<A, B>, Fun<Sum<C, A>, Sum<C, B>>> => fun((f) => f.map_sum_right());

/** `map_sum_left`, with its type arguments in the order of the input, the kept side and the output. */
export const map_plus_left = <A, B, C>(): Fun<Fun<A, C>, Fun<Sum<A, B>, Sum<C, B>>> => map_sum_left();

/** `map_sum_right`, with its type arguments in the order of the kept side, the input and the output. */
export const map_plus_right = <A, B, C>(): Fun<Fun<B, C>, Fun<Sum<A, B>, Sum<A, C>>> => map_sum_right();
