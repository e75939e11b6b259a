import { BaseStep } from "../step.js";

/** The base of the steps that hold a function: Reader and State. Having no data to show, they print as their type's name. */
export abstract class FunctionStep<A, R> extends BaseStep<A, never, R, true> {
  /** The name of its type. */
  toJSON(): string {
    return this.print();
  }

  /** The name of its type. */
  override toString(): string {
    return this.print();
  }

  /** @internal */
  protected abstract override print(): string;
}
