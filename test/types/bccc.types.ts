import { expectTypeOf } from "expect-type";
import type * as Original from "ts-bccc";
import { Try } from "tryline";
import type * as Ours from "tryline/bccc";
import { apply, apply_pair, co_error, co_get_state, constant, curry, distribute_exp_sum, fst, fun } from "tryline/bccc";
import { id, mk_state, snd, st_get_state, st_run, st_set_state, suspend, unit } from "tryline/bccc";
import type { Coroutine, Fun, Plus, Prod, State, Times, Unit } from "tryline/bccc";

expectTypeOf<keyof typeof Ours>().toEqualTypeOf<Exclude<keyof typeof Original, "default">>();

const inc: Fun<number, number> = fun((n) => n + 1);
const text: Fun<number, string> = fun((n) => n.toFixed());
expectTypeOf(apply(inc.then(inc.then(text)), 1)).toEqualTypeOf<string>();
expectTypeOf(inc.map_times(text)).toEqualTypeOf<Fun<Times<number, number>, Times<number, string>>>();
expectTypeOf(inc.times(text)).toEqualTypeOf<Fun<number, Times<number, string>>>();
expectTypeOf(inc.map_plus(text)).toEqualTypeOf<Fun<Plus<number, number>, Plus<number, string>>>();
expectTypeOf(distribute_exp_sum<1, 2, 3>()).toEqualTypeOf<Fun<Fun<Plus<1, 2>, 3>, Prod<Fun<1, 3>, Fun<2, 3>>>>();
// @ts-expect-error The stages do not fit.
text.then(inc);

// Point-free code infers as it does with ts-bccc.
export function flatten<S, A>(nested: State<S, State<S, A>>): State<S, A> {
  const inner = fst<State<S, A>, S>().then(st_run<S, A>()).times(snd<State<S, A>, S>()).then(apply_pair());
  const whole = st_run<S, State<S, A>>().map_times(id<S>()).then(apply_pair()).then(inner);
  return mk_state<S, A>(apply(curry(whole), nested));
}
export const put = <S>(state: S): State<S, Unit> => mk_state<S, Unit>(unit<S>().times(constant<S, S>(state)));

const bump = st_get_state<number>().then((n) => st_set_state(n + 1).ignore_with(`${n}`));
expectTypeOf(apply(bump.run, 0)).toEqualTypeOf<Prod<string, number>>();
expectTypeOf(
  Try.success(1)
    .flatMap(() => bump)
    .withState(0),
).toEqualTypeOf<Try<{ state: number; value: string }, never>>();
// @ts-expect-error Its state is missing.
Try.from(bump).get();

export const routine: Coroutine<number, string, number> = suspend<number, string>()
  .then(() => co_get_state<number, string>())
  .then((n) => (n > 0 ? co_get_state() : co_error("negative")));
