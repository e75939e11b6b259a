import * as Effect from "effect/Effect";
import { CONCURRENCY, ERROR, increment, incrementAsync, last, range, RETRIES, SLEEP, TIMEOUT } from "../jobs.js";

export function syncMaps(size) {
  let chain = Effect.succeed(0);
  for (let step = 0; step < size; step++) chain = Effect.map(chain, increment);
  return Effect.runPromise(chain);
}

const incrementEffect = (n) => Effect.promise(() => incrementAsync(n));

export function asyncMaps(size) {
  let chain = Effect.succeed(0);
  for (let step = 0; step < size; step++) chain = Effect.flatMap(chain, incrementEffect);
  return Effect.runPromise(chain);
}

export function recover(size) {
  let chain = Effect.fail(ERROR);
  for (let step = 0; step < size; step++) chain = Effect.map(chain, increment);
  return Effect.runPromise(Effect.catch(chain, () => Effect.succeed(-1)));
}

export const generator = (size) =>
  Effect.runPromise(
    Effect.gen(function* () {
      let n = 0;
      for (let step = 0; step < size; step++) n = yield* Effect.succeed(n + 1);
      return n;
    }),
  );

const countUp = Effect.fnUntraced(function* (size) {
  let n = 0;
  for (let step = 0; step < size; step++) n = yield* Effect.succeed(n + 1);
  return n;
});
export const definedOnce = (size) => Effect.runPromise(countUp(size));

const countUpAsync = Effect.fnUntraced(function* (size) {
  let n = 0;
  for (let step = 0; step < size; step++) n = yield* incrementEffect(n);
  return n;
});
export const definedOnceAsync = (size) => Effect.runPromise(countUpAsync(size));

export function recursion(size) {
  const count = (n) => (n < size ? Effect.flatMap(Effect.succeed(n + 1), count) : Effect.succeed(n));
  return Effect.runPromise(count(0));
}

export const fanOut = (size) =>
  Effect.runPromise(Effect.map(Effect.forEach(range(size), incrementEffect, { concurrency: CONCURRENCY }), last));

export const guarded = () =>
  Effect.runPromise(
    Effect.tryPromise(() => incrementAsync(0)).pipe(Effect.timeout(TIMEOUT), Effect.retry({ times: RETRIES })),
  );

export const sleeper = () => Effect.runPromise(Effect.map(Effect.sleep(SLEEP), increment));
