import { Cursor, extend, join, planOf, type Plan } from "../../effect/data/plan.js";
import { INSPECT } from "../../effect/step.js";
import { id, inl, inr } from "./combinators.js";
import { checkFun, fun, onLeft, onRight, pair, refuseAwait } from "./fun.js";
import type { Fun, Prod, Sum, Unit } from "./fun.js";
import { st_get_state, st_set_state, type State } from "./state.js";

/** A finished Coroutine's value and state. */
// eslint-disable-next-line @typescript-eslint/no-unused-vars -- ts-bccc gives all these types the same arguments.
export type CoRet<S, E, A> = Prod<A, S>;
/** The rest of a suspended Coroutine, and its state. */
export type CoCont<S, E, A> = Prod<Coroutine<S, E, A>, S>;
/** Suspended (left) or finished (right). */
export type CoRes<S, E, A> = Sum<CoCont<S, E, A>, CoRet<S, E, A>>;
/** An error (left), or else a `CoRes`. */
export type CoPreRes<S, E, A> = Sum<E, CoRes<S, E, A>>;
/** Runs a Coroutine from a state until it fails, suspends or finishes. */
export type Co<S, E, A> = Fun<S, CoPreRes<S, E, A>>;

/** A part of the state that can be read and written. */
export interface CoRef<S, E, A> {
  get: Coroutine<S, E, A>;
  set: (value: A) => Coroutine<S, E, Unit>;
}

/** Work on a state `S` that may fail with an `E`, suspend, or give an `A`. Its owner resumes it, so it is no step. */
export class Coroutine<in out S, out E, out A> {
  /** @internal */
  readonly plan: Plan<Co<S, E, unknown>>;

  /** @internal */
  constructor(plan: Plan<Co<S, E, unknown>>) {
    this.plan = plan;
  }

  /** The Fun that runs it from a state until it fails, suspends or finishes. */
  get run(): Co<S, E, A> {
    return fun((state) => advance(this.plan, state) as CoPreRes<S, E, A>);
  }

  /** Goes on with the Coroutine that `callback` gives for the value. It does not make a promise: awaiting a Coroutine rejects. */
  then<B>(callback: (value: A) => Coroutine<S, E, B>): Coroutine<S, E, B>;
  then<B>(callback: (value: A) => Coroutine<S, E, B>, ...extra: unknown[]): Coroutine<S, E, B> {
    refuseAwait("Coroutine", extra, "Run it with apply(coroutine.run, state)");
    return new Coroutine(extend("Coroutine.then", this.plan, callback));
  }

  /** Transforms the value. */
  map<B>(f: Fun<A, B>): Coroutine<S, E, B> {
    checkFun("Coroutine.map", "f", f);
    return this.then((value) => co_unit(f.f(value)));
  }

  /** Replaces the value with a Unit. */
  ignore(): Coroutine<S, E, Unit> {
    return this.ignore_with({});
  }

  /** Replaces the value. */
  ignore_with<B>(value: B): Coroutine<S, E, B> {
    return this.then(() => co_unit(value));
  }

  /** The text `Coroutine`: a function has no data to show. */
  toJSON(): string {
    return "Coroutine";
  }

  /** The text `Coroutine`. */
  toString(): string {
    return "Coroutine";
  }

  /** @internal */
  [INSPECT](): string {
    return "Coroutine";
  }
}

function advance<S, E>(plan: Plan<Co<S, E, unknown>>, state: S): CoPreRes<S, E, unknown> {
  const cursor = new Cursor(plan.rest);
  for (;;) {
    const outcome = plan.start.f(state);
    if (outcome.kind === "left") return outcome;
    const progress = outcome.value;
    state = progress.value.snd;
    if (progress.kind === "left") {
      // The waiting callbacks go along as they are, so a suspension takes constant time at any depth.
      const inner = planOf("mk_coroutine", plan, progress.value.fst);
      return onRight(onLeft(pair(new Coroutine({ ...inner, rest: join(inner.rest, cursor.rest) }), state)));
    }
    const callback = cursor.take();
    if (!callback) return outcome;
    plan = planOf("Coroutine.then", plan, callback(progress.value.fst as never));
    cursor.rest = join(plan.rest, cursor.rest);
  }
}

/** Makes the outcome of a Coroutine that failed. */
export const error = <S, E, A>(): Fun<E, CoPreRes<S, E, A>> => inl();

/** Makes the outcome of a Coroutine that did not fail. */
export const no_error = <S, E, A>(): Fun<CoRes<S, E, A>, CoPreRes<S, E, A>> => inr();

/** Marks a Coroutine as suspended. */
export const continuation = <S, E, A>(): Fun<CoCont<S, E, A>, CoRes<S, E, A>> => inl();

/** Marks a Coroutine as finished. */
export const result = <S, E, A>(): Fun<CoRet<S, E, A>, CoRes<S, E, A>> => inr();

/** Takes a value and a state as those of a finished Coroutine. */
export const value = <S, E, A>(): Fun<Prod<A, S>, CoRet<S, E, A>> => id();

/** Makes a Coroutine from a Fun that gives its outcome. */
export const mk_coroutine = <S, E, A>(run: Co<S, E, A>): Coroutine<S, E, A> =>
  new Coroutine<S, E, A>({ kind: "Coroutine", start: checkFun("mk_coroutine", "run", run) });

/** A State as a Coroutine that neither fails nor suspends. */
export const from_state = <S, E, A>(state: State<S, A>): Coroutine<S, E, A> =>
  mk_coroutine(checkFun("from_state", "state.run", state.run).then(result<S, E, A>()).then(no_error<S, E, A>()));

/** Gives a Coroutine's `run`. */
export const co_run = <S, E, A>(): Fun<Coroutine<S, E, A>, Co<S, E, A>> => fun((coroutine) => coroutine.run);

/** Runs a Coroutine, and then the Coroutine that it gives. */
export const co_join = <S, E, A>(nested: Coroutine<S, E, Coroutine<S, E, A>>): Coroutine<S, E, A> =>
  nested.then((inner) => inner);

/** Gives `value`, and leaves the state as it is. */
export const co_unit = <S, E, A>(value: A): Coroutine<S, E, A> =>
  mk_coroutine<S, E, A>(fun((state) => onRight(onRight(pair(value, state)))));

/** Fails with `error`. */
export const co_error = <S, E, A>(error: E): Coroutine<S, E, A> => mk_coroutine<S, E, A>(fun(() => onLeft(error)));

/** Gives the state. */
export const co_get_state = <S, E>(): Coroutine<S, E, S> => from_state(st_get_state<S>());

/** Replaces the state. */
export const co_set_state = <S, E>(state: S): Coroutine<S, E, Unit> => from_state(st_set_state(state));

/** Hands control back to whoever runs the Coroutine, with the rest of it to run later. */
export const suspend = <S, E>(): Coroutine<S, E, Unit> =>
  mk_coroutine<S, E, Unit>(fun((state) => onRight(onLeft(pair(co_unit<S, E, Unit>({}), state)))));
