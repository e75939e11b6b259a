import { Try } from "tryline";
import { http as client } from "tryline/http";
import { CONCURRENCY, ERROR, increment, incrementAsync, last, range, RETRIES, SLEEP, TIMEOUT } from "../jobs.js";

export function syncMaps(size) {
  let chain = Try.success(0);
  for (let step = 0; step < size; step++) chain = chain.map(increment);
  return chain.get();
}

export function asyncMaps(size) {
  let chain = Try.success(0);
  for (let step = 0; step < size; step++) chain = chain.map(incrementAsync);
  return chain.get();
}

export function recover(size) {
  let chain = Try.failure(ERROR);
  for (let step = 0; step < size; step++) chain = chain.map(increment);
  return chain.recover(() => -1).get();
}

export const generator = (size) =>
  Try.gen(function* () {
    let n = 0;
    for (let step = 0; step < size; step++) n = yield* Try.success(n + 1);
    return n;
  }).get();

const countUp = Try.fn(function* (size) {
  let n = 0;
  for (let step = 0; step < size; step++) n = yield* Try.success(n + 1);
  return n;
});
export const definedOnce = (size) => countUp(size).get();

const incrementTry = (n) => Try.of(() => incrementAsync(n));
const countUpAsync = Try.fn(function* (size) {
  let n = 0;
  for (let step = 0; step < size; step++) n = yield* incrementTry(n);
  return n;
});
export const definedOnceAsync = (size) => countUpAsync(size).get();

export function recursion(size) {
  const count = (n) => (n < size ? Try.success(n + 1).flatMap(count) : Try.success(n));
  return count(0).get();
}

export const fanOut = (size) => Try.forEach(range(size), incrementTry, { concurrency: CONCURRENCY }).map(last).get();

export const guarded = () =>
  Try.of(() => incrementAsync(0))
    .timeout(TIMEOUT)
    .retry(RETRIES)
    .get();

export const http = (size, url) =>
  client
    .get(url, { timeout: TIMEOUT })
    .json()
    .map((user) => user.id)
    .get();

export const sleeper = () => Try.sleep(SLEEP).map(increment).get();
