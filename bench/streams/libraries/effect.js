import * as Effect from "effect/Effect";
import * as Stream from "effect/Stream";
import { add, CONCURRENCY, double, generate, increment, isEven, numbers, triple } from "../inputs.js";

const sum = (stream) => Effect.runPromise(Stream.runFold(stream, () => 0, add));

export const sync = (size) =>
  sum(Stream.fromIterable(numbers(size)).pipe(Stream.map(triple), Stream.filter(isEven), Stream.map(increment)));

export const concurrent = (size) =>
  sum(
    Stream.fromAsyncIterable(generate(size), (error) => error).pipe(
      Stream.mapEffect((n) => Effect.promise(() => double(n)), { concurrency: CONCURRENCY }),
    ),
  );
