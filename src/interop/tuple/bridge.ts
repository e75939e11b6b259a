import { checkStep } from "../../effect/arguments.js";
import type { RunOptions } from "../../effect/operators/run.js";
import type { Awaitable, Step } from "../../effect/step.js";
import { fromNode, type Try, type TryContext } from "../../effect/try.js";
import { call, declared, fail, flatMap, isThenable, map, onCatch, succeed, type Node } from "../../runtime/index.js";
import { ensureError, errorOf, type TryResult } from "./inspect.js";

function unpack(result: unknown): Node {
  const error = errorOf("fromTuple", result);
  return error === undefined ? succeed((result as unknown[])[0]) : fail(declared(error));
}

/**
 * A Try of a result, a promise of one, or a function that gives one. A function is called at each run, so it can be
 * retried, and gets the `signal` that `Try.of` does.
 *
 * @example
 * fromTuple(({ signal }) => safeFetch(url, { signal })).retry(3);
 */
export function fromTuple<T>(
  source: Awaitable<TryResult<T>> | ((context: TryContext) => Awaitable<TryResult<T>>),
): Try<T> {
  if (typeof source === "function") return fromNode(flatMap(call(source), unpack, "fromTuple"));
  return fromNode(
    isThenable(source)
      ? flatMap(
          call(() => source),
          unpack,
          "fromTuple",
        )
      : unpack(source),
  );
}

/** Runs a Try, or any other step, and gives `[value, null]` or `[null, error]`. Cancellation still rejects. */
export async function toTuple<A>(step: Step<A, unknown>, options?: RunOptions): Promise<TryResult<A>> {
  const packed = map(checkStep("toTuple", "step", step), (value: A) => [value, null]);
  return fromNode<TryResult<A>, never, never>(onCatch(packed, ({ raw }) => succeed([null, ensureError(raw)]))).get(
    options,
  );
}
