/**
 * Lets deep equality see into a lazy value. It compares own enumerable properties, so `current` is one, and is worked
 * out whenever it is read.
 */
export class Contents<T> {
  declare readonly current: T;
  readonly #read: () => T;

  constructor(read: () => T) {
    this.#read = read;
    // One getter serves all: a closure for each would give every instance a hidden class of its own.
    Object.defineProperty(this, "current", { enumerable: true, get: this.#get });
  }

  #get(): T {
    return this.#read();
  }
}
