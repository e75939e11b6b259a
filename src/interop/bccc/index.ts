import type { Coroutine as CoroutineClass } from "./coroutine.js";
import type { Fun as FunClass } from "./fun.js";
import type { State as StateClass } from "./state.js";

export * from "./combinators.js";
export { co_error, co_get_state, co_join, co_run, co_set_state, co_unit, from_state } from "./coroutine.js";
export { continuation, error, mk_coroutine, no_error, result, suspend, value } from "./coroutine.js";
export type { Co, CoCont, CoPreRes, CoRef, CoRes, CoRet } from "./coroutine.js";
export * from "./equivalences.js";
export { fun } from "./fun.js";
export type { Exp, Option, Plus, Prod, Sum, Times, Unit, Zero } from "./fun.js";
export { mk_state, st_get_state, st_join, st_run, st_set_state, st_unit } from "./state.js";
export type { St, StRef } from "./state.js";

// Aliases, because the bundled declarations would offer a re-exported class as a value, which it is not.

/** A function from `A` to `B` that composes. `fun` makes one. */
export type Fun<A, B> = FunClass<A, B>;
/** Reads and updates a state `S`, giving an `A`. In a chain it is one atomic step, and needs `.withState`. */
export type State<S, A> = StateClass<S, A>;
/** Work on a state `S` that may fail with an `E`, suspend, or give an `A`. */
export type Coroutine<S, E, A> = CoroutineClass<S, E, A>;
