/** What Maybe and Logger have in common, and a shape for monads of your own. */
export interface IMonad<T> {
  of(value: T): IMonad<T>;
  flatMap<U>(callback: (value: T) => IMonad<U>): IMonad<U>;
}

/** A base class for monads of your own. It is no step. */
export abstract class Monad<T> implements IMonad<T> {
  abstract of(value: T): IMonad<T>;
  abstract flatMap<U>(callback: (value: T) => IMonad<U>): IMonad<U>;
}
