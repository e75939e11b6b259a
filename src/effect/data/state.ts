import type { Node } from "../../runtime/index.js";
import { checkFunction } from "../arguments.js";
import { stateStep, type NeedsState } from "../operators/needs.js";
import { checkArray } from "./check-array.js";
import { FunctionStep } from "./function-step.js";
import { evaluate, extend, type Plan } from "./plan.js";

/** The next state and a value, under the name that typescript-monads gives it. */
export type StateTupple<S, A> = [state: S, value: A];

/** The final state and the value of a run. */
export interface StatePair<S, A> {
  readonly state: S;
  readonly value: A;
}

type Transition<S, A> = (state: S) => readonly [state: S, value: A];

/** Reads and updates a state `S`, giving an `A`. In a chain it is one atomic step, and needs `.withState`. */
export class State<in out S, out A> extends FunctionStep<A, NeedsState<S>> {
  /** @internal */
  plan: Plan<Transition<S, unknown>>;
  #node: Node | undefined;

  constructor(transition: Transition<S, A>) {
    super();
    this.plan = { kind: "State", start: checkFunction("state", "transition", transition) };
  }

  /** Makes another State, which owes nothing to this one. */
  of<B = A>(transition: Transition<S, B>): State<S, B> {
    return new State(transition);
  }

  /**
   * Transforms the state and the value together.
   *
   * @example
   * counter.map(({ state, value }) => [state, value * 2]);
   */
  map<B>(callback: (pair: StatePair<S, A>) => readonly [state: S, value: B]): State<S, B> {
    checkFunction("State.map", "callback", callback);
    return this.flatMap((value) => new State((state: S) => callback({ state, value })));
  }

  /** Goes on with the State that `callback` gives for the value, from the state that this one left. */
  flatMap<B>(callback: (value: A) => State<S, B>): State<S, B> {
    const next = new State(this.plan.start as Transition<S, B>);
    next.plan = extend("State.flatMap", this.plan, callback);
    return next;
  }

  /** Runs it by itself, synchronously, from an initial state. */
  run(initial: S): StatePair<S, A> {
    let state = initial;
    const value = evaluate("State.flatMap", this.plan, (transition) => {
      const pair = checkArray("State", "the result of a transition or map", "[state, value]", transition(state));
      state = pair[0];
      return pair[1];
    }) as A;
    return { state, value };
  }

  /** @internal */
  protected print(): string {
    return "State";
  }

  /** @internal */
  protected toNode(): Node {
    return (this.#node ??= stateStep((initial: S) => this.run(initial)));
  }
}

/**
 * Makes a State from a function that gives `[nextState, value]`.
 *
 * @example
 * const nextId = state((id: number) => [id + 1, id]);
 */
export const state = <S, A>(transition: Transition<S, A>): State<S, A> => new State(transition);
