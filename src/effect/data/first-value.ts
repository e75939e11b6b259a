import { isObject } from "../../runtime/index.js";
import { reject } from "../arguments.js";

// Takes the first value of an Observable without loading rxjs, which Maybe and Result must not depend on.

/** An RxJS Observable, or anything else with its `subscribe`. */
export type ObservableLike<T> = {
  subscribe(observer: { next(value: T): void; error(error: unknown): void; complete(): void }): unknown;
  /** It is never called. The compiler cannot read `T` from the overloads of an Observable's `subscribe`, and can from this. */
  forEach?: ((next: (value: T) => void, ...rest: never[]) => unknown) | undefined;
};

type Teardown = (() => void) | { unsubscribe?(): void } | null | undefined;

type Ending = { readonly tag: "Ok" | "Fail"; readonly held: unknown };

export function checkObservable<T>(where: string, name: string, source: ObservableLike<T>): ObservableLike<T> {
  const given: unknown = source;
  return isObject(given) && typeof given.subscribe === "function"
    ? source
    : reject(where, name, "an Observable", given);
}

/**
 * Subscribes until the first value, the error or the end, which counts as the error `ifEmpty`. Like a `finally`, a
 * teardown that throws turns a value into its error.
 */
export async function firstValue(source: ObservableLike<unknown>, ifEmpty: unknown): Promise<Ending> {
  const teardowns = new Set<Teardown>();
  let broken: Ending | undefined;

  function tearDown(teardown: Teardown): void {
    teardowns.delete(teardown);
    try {
      if (typeof teardown === "function") teardown();
      else teardown?.unsubscribe?.();
    } catch (error) {
      broken ??= { tag: "Fail", held: error };
    }
  }

  const ending = await new Promise<Ending>((resolve) => {
    const end = (tag: Ending["tag"], held: unknown): void => {
      resolve({ tag, held });
      subscriber.unsubscribe();
    };
    // rxjs uses an observer that is a subscription too as it is. Only so can a synchronous source be stopped at its
    // first value, since `subscribe` has not returned by then.
    const subscriber = {
      closed: false,
      next: (value: unknown) => end("Ok", value),
      error: (error: unknown) => end("Fail", error),
      complete: () => end("Fail", ifEmpty),
      add(teardown: Teardown): void {
        if (subscriber.closed) tearDown(teardown);
        else teardowns.add(teardown);
      },
      remove: (teardown: Teardown) => void teardowns.delete(teardown),
      unsubscribe(): void {
        subscriber.closed = true;
        for (const teardown of teardowns) tearDown(teardown);
      },
    };
    try {
      subscriber.add(source.subscribe(subscriber) as Teardown);
    } catch (error) {
      subscriber.error(error);
    }
  });
  return ending.tag === "Ok" ? (broken ?? ending) : ending;
}
