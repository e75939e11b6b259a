import { absurd, constant, curry, fst, fun2, id, inl, inr, plus_cat, snd, uncurry, unit } from "./combinators.js";
import { fun, onLeft, onRight, pair } from "./fun.js";
import type { Fun, Prod, Sum, Unit, Zero } from "./fun.js";

/** From `a * (b + c)` to `a * b + a * c`. */
export const distribute_sum_prod = <A, B, C>(): Fun<Prod<A, Sum<B, C>>, Sum<Prod<A, B>, Prod<A, C>>> =>
  fun2((first, sum) => (sum.kind === "left" ? onLeft(pair(first, sum.value)) : onRight(pair(first, sum.value))));

/** From `a * b + a * c` to `a * (b + c)`. */
export const distribute_sum_prod_inv = <A, B, C>(): Fun<Sum<Prod<A, B>, Prod<A, C>>, Prod<A, Sum<B, C>>> =>
  inl<B, C>().map_times_right<A>().plus(inr<B, C>().map_times_right<A>());

/** From `c ^ (a + b)` to `c ^ a * c ^ b`. */
export const distribute_exp_sum = <A, B, C>(): Fun<Fun<Sum<A, B>, C>, Prod<Fun<A, C>, Fun<B, C>>> =>
  fun((f) => pair(f.after(inl<A, B>()), f.after(inr<A, B>())));

/** From `c ^ a * c ^ b` to `c ^ (a + b)`. */
export const distribute_exp_sum_inv = <A, B, C>(): Fun<Prod<Fun<A, C>, Fun<B, C>>, Fun<Sum<A, B>, C>> => plus_cat();

/** From `(c ^ b) ^ a` to `c ^ (a * b)`. */
export const distribute_exp_prod = <A, B, C>(): Fun<Fun<A, Fun<B, C>>, Fun<Prod<A, B>, C>> => fun(uncurry);

/** From `c ^ (a * b)` to `(c ^ b) ^ a`. */
export const distribute_exp_prod_inv = <A, B, C>(): Fun<Fun<Prod<A, B>, C>, Fun<A, Fun<B, C>>> => fun(curry);

/** From `a ^ 0` to `1`. */
export const power_of_zero = <A>(): Fun<Fun<Zero, A>, Unit> => unit();

/** From `1` to `a ^ 0`. */
export const power_of_zero_inv = <A>(): Fun<Unit, Fun<Zero, A>> => constant(absurd<A>());

/** From `(c ^ b) ^ a` to `(c ^ a) ^ b`. It is its own inverse. */
export const swap_exp_args = <A, B, C>(): Fun<Fun<A, Fun<B, C>>, Fun<B, Fun<A, C>>> =>
  fun((f) => curry(uncurry(f).after(swap_prod<B, A>())));

/** From `a * b` to `b * a`. It is its own inverse. */
export const swap_prod = <A, B>(): Fun<Prod<A, B>, Prod<B, A>> => fun2((first, second) => pair(second, first));

/** From `a + b` to `b + a`. It is its own inverse. */
export const swap_sum = <A, B>(): Fun<Sum<A, B>, Sum<B, A>> =>
  fun((sum) => (sum.kind === "left" ? onRight(sum.value) : onLeft(sum.value)));

/** From `a` to `a ^ 1`. */
export const lazy_value = <A>(): Fun<A, Fun<Unit, A>> => fun((value) => constant(value));

/** From `a ^ 1` to `a`. */
export const eager_value = <A>(): Fun<Fun<Unit, A>, A> => fun((f) => f.f({}));

/** From `a * 1` to `a`. */
export const product_identity = <A>(): Fun<Prod<A, Unit>, A> => fst();

/** From `a` to `a * 1`. */
export const product_identity_inv = <A>(): Fun<A, Prod<A, Unit>> => fun((value) => pair(value, {}));

/** From `a + 0` to `a`. */
export const sum_identity = <A>(): Fun<Sum<A, Zero>, A> => id<A>().plus(absurd());

/** From `a` to `a + 0`. */
export const sum_identity_inv = <A>(): Fun<A, Sum<A, Zero>> => inl();

/** From `a * a` to `a ^ 2`. */
export const prod_to_fun = <A>(): Fun<Prod<A, A>, Fun<Sum<Unit, Unit>, A>> =>
  fun2((first, second) => fun(({ kind }) => (kind === "left" ? first : second)));

/** From `a ^ 2` to `a * a`. */
export const prod_from_fun = <A>(): Fun<Fun<Sum<Unit, Unit>, A>, Prod<A, A>> =>
  fun((f) => pair(f.f(onLeft({})), f.f(onRight({}))));

/** From `a * 0` to `0`. */
export const times_zero = <A>(): Fun<Prod<A, Zero>, Zero> => snd();

/** From `0` to `a * 0`. */
export const times_zero_inv = <A>(): Fun<Zero, Prod<A, Zero>> => absurd();
