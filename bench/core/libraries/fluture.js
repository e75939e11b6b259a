import { after, chain, chainRej, encaseP, go, map, parallel, promise, reject, resolve } from "fluture";
import { CONCURRENCY, ERROR, increment, incrementAsync, last, range, SLEEP } from "../jobs.js";

export function syncMaps(size) {
  let future = resolve(0);
  for (let step = 0; step < size; step++) future = future.pipe(map(increment));
  return promise(future);
}

const incrementFuture = encaseP(incrementAsync);

export function asyncMaps(size) {
  let future = resolve(0);
  for (let step = 0; step < size; step++) future = future.pipe(chain(incrementFuture));
  return promise(future);
}

export function recover(size) {
  let future = reject(ERROR);
  for (let step = 0; step < size; step++) future = future.pipe(map(increment));
  return promise(future.pipe(chainRej(() => resolve(-1))));
}

export const generator = (size) =>
  promise(
    go(function* () {
      let n = 0;
      for (let step = 0; step < size; step++) n = yield resolve(n + 1);
      return n;
    }),
  );

function* countUp(size) {
  let n = 0;
  for (let step = 0; step < size; step++) n = yield resolve(n + 1);
  return n;
}
export const definedOnce = (size) => promise(go(() => countUp(size)));

function* countUpAsync(size) {
  let n = 0;
  for (let step = 0; step < size; step++) n = yield incrementFuture(n);
  return n;
}
export const definedOnceAsync = (size) => promise(go(() => countUpAsync(size)));

export function recursion(size) {
  const count = (n) => (n < size ? chain(count)(resolve(n + 1)) : resolve(n));
  return promise(count(0));
}

export const fanOut = (size) =>
  promise(parallel(CONCURRENCY)(range(size).map((n) => incrementFuture(n))).pipe(map(last)));

export const sleeper = () => promise(after(SLEEP)(0).pipe(map(increment)));
