import { checkFunction, checkOptions } from "../arguments.js";
import { concurrencyOf, type ConcurrencyOptions } from "../operators/concurrent.js";
import type { Source } from "../operators/pool.js";
import { settingsOf, type RunOptions } from "../operators/run.js";
import type { Step, ValueOf } from "../step.js";
import { flatten } from "./concurrent.js";
import { Reading } from "./reading.js";
import { flow } from "./sink.js";
import { itemsOf } from "./sources.js";
import type { ItemCallback } from "./joined.js";

/** How a `stream` runs. `concurrency` defaults to 1. */
export interface StreamOptions extends ConcurrencyOptions, RunOptions {
  /** Whether results come in input order, rather than as they finish. Default true. */
  readonly ordered?: boolean | undefined;
}

/**
 * Like `Try.forEach`, but gives the results as an async iterable, in constant memory: at most `concurrency` items are
 * running or waiting to be read. A failure is thrown by the loop. `break` cancels what is running, and waits for its cleanup.
 *
 * @example
 * for await (const user of stream(ids, fetchUser, { concurrency: 8 })) console.log(user);
 */
export function stream<T, S extends Step<unknown, unknown>>(
  items: Source<T>,
  callback: (item: T, index: number) => S | PromiseLike<S>,
  options?: StreamOptions,
): AsyncIterable<ValueOf<S>> {
  const source = flow(itemsOf("stream", "items", "an iterable or an async iterable", items));
  checkFunction("stream", "callback", callback);
  const concurrency = concurrencyOf("stream", options, 1);
  const { ordered = true } = checkOptions("stream", options);
  const settings = settingsOf("stream", options);
  const results = flow((sink) =>
    flatten("stream", source, callback as ItemCallback, { concurrency, ordered, cancelsAtSourceFailure: true }, sink),
  );
  return { [Symbol.asyncIterator]: () => new Reading(results, settings) };
}
