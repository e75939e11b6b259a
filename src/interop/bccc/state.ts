import { evaluate, extend, type Plan } from "../../effect/data/plan.js";
import { stateStep, type NeedsState } from "../../effect/operators/needs.js";
import { FunctionStep } from "../../effect/data/function-step.js";
import type { Node } from "../../runtime/index.js";
import { checkFun, fun, pair, refuseAwait, type Fun, type Prod, type Unit } from "./fun.js";

/** A function from a state to a value (`fst`) and the next state (`snd`). */
export type St<S, A> = Fun<S, Prod<A, S>>;

/** A part of the state that can be read and written. */
export interface StRef<S, A> {
  get: State<S, A>;
  set: (value: A) => State<S, Unit>;
}

/** Reads and updates a state `S`, giving an `A`. In a chain it is one atomic step, and needs `.withState`. */
export class State<in out S, out A> extends FunctionStep<A, NeedsState<S>> {
  /** @internal */
  readonly plan: Plan<St<S, unknown>>;
  #node: Node | undefined;

  /** @internal */
  constructor(plan: Plan<St<S, unknown>>) {
    super();
    this.plan = plan;
  }

  /** The Fun that runs it by itself, from an initial state. */
  get run(): St<S, A> {
    return fun((state) => {
      const value = evaluate("State.then", this.plan, (transition) => {
        const next = transition.f(state);
        state = next.snd;
        return next.fst;
      }) as A;
      return pair(value, state);
    });
  }

  /** Goes on with the State that `callback` gives for the value. It does not make a promise: awaiting a State rejects. */
  then<B>(callback: (value: A) => State<S, B>): State<S, B>;
  /** Not for calling. It keeps the compiler from taking a State for a promise of its value. */
  then(onValue: never, onError: never): never;
  then<B>(callback: (value: A) => State<S, B>, ...extra: unknown[]): State<S, B> {
    refuseAwait("State", extra, "Run it with apply(state.run, initial), or in a Try under .withState(initial)");
    return new State(extend("State.then", this.plan, callback));
  }

  /** Transforms the value. */
  map<B>(f: Fun<A, B>): State<S, B> {
    checkFun("State.map", "f", f);
    return this.then((value) => st_unit(f.f(value)));
  }

  /** Replaces the value with a Unit. */
  ignore(): State<S, Unit> {
    return this.ignore_with({});
  }

  /** Replaces the value. */
  ignore_with<B>(value: B): State<S, B> {
    return this.then(() => st_unit(value));
  }

  /** @internal */
  protected print(): string {
    return "State";
  }

  /** @internal */
  protected toNode(): Node {
    return (this.#node ??= stateStep((initial: S) => {
      const { fst, snd } = this.run.f(initial);
      return { state: snd, value: fst };
    }));
  }
}

/** Makes a State from a Fun that gives the value and the next state. */
export const mk_state = <S, A>(run: St<S, A>): State<S, A> =>
  new State<S, A>({ kind: "State of tryline/bccc", start: checkFun("mk_state", "run", run) });

/** Gives a State's `run`. */
export const st_run = <S, A>(): Fun<State<S, A>, St<S, A>> => fun((state) => state.run);

/** Runs a State, and then the State that it gives. */
export const st_join = <S, A>(nested: State<S, State<S, A>>): State<S, A> => nested.then((inner) => inner);

/** Gives `value`, and leaves the state as it is. */
export const st_unit = <S, A>(value: A): State<S, A> => mk_state(fun((state: S) => pair(value, state)));

/** Gives the state. */
export const st_get_state = <S>(): State<S, S> => mk_state(fun((state: S) => pair(state, state)));

/** Replaces the state. */
export const st_set_state = <S>(state: S): State<S, Unit> => mk_state<S, Unit>(fun(() => pair({}, state)));
