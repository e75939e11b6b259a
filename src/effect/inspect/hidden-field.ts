/** A value for each of any number of objects, which lives as long as its object and which no reflection can see. */
export interface HiddenField<T> {
  get(owner: object): T | undefined;
  set(owner: object, value: T): void;
}

/** As a base class, this has the subclass put its private fields on `owner`. */
// eslint-disable-next-line @typescript-eslint/no-extraneous-class -- Only a constructor can do that.
class Adopting {
  constructor(owner: object) {
    return owner;
  }
}

/**
 * Makes a hidden field. A WeakMap would do, but its values outlive their keys by a collection: when failures are many,
 * that slows the whole process. A private field goes with its object.
 */
export function hiddenField<T>(): HiddenField<T> {
  /** For the objects that an engine may refuse a new private field. */
  const ofSealed = new WeakMap<object, T>();

  class Field extends Adopting {
    #value: T | undefined;

    static get(owner: object): T | undefined {
      return #value in owner ? owner.#value : ofSealed.get(owner);
    }

    static set(owner: object, value: T): void {
      try {
        (#value in owner ? owner : new Field(owner)).#value = value;
      } catch {
        ofSealed.set(owner, value);
      }
    }
  }
  return Field;
}
