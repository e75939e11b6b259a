import type { Node } from "../../runtime/node.js";
import { stateStep, type NeedsState } from "../operators/needs.js";
import { BaseStep } from "../step.js";

/** Reads and updates a state `S`, giving an `A`. In a chain it needs `.withState`. */
export class State<S, A> extends BaseStep<A, never, NeedsState<S>, true> {
  constructor(private readonly transition: (state: S) => readonly [S, A]) {
    super();
  }

  /** Runs it by itself, from an initial state. */
  run(initial: S): { state: S; value: A } {
    const [state, value] = this.transition(initial);
    return { state, value };
  }

  /** @internal */
  protected print(): string {
    return "State";
  }

  /** @internal */
  protected toNode(): Node {
    return stateStep((initial: S) => this.run(initial));
  }
}

/** Makes a State from a function that gives `[nextState, value]`. */
export const state = <S, A>(transition: (state: S) => readonly [S, A]): State<S, A> => new State(transition);
