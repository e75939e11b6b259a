/** A function from a `T` to a `U`. */
export type Map<T, U> = (value: T) => U;

/** A state and a value. What `State.run` gives has this shape, and is a plain object. */
export class StatePair<S, A> {
  constructor(
    readonly state: S,
    readonly value: A,
  ) {}
}
