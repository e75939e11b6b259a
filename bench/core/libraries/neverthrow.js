import { errAsync, ok, okAsync, safeTry } from "neverthrow";
import { ERROR, increment, incrementAsync } from "../jobs.js";

// These use ResultAsync, the type that can mix sync and async steps as the other libraries' do. The sync Result is
// a plain value with no runtime: nothing that defers work is as quick.
const unwrap = (result) => result._unsafeUnwrap();

export function syncMaps(size) {
  let result = okAsync(0);
  for (let step = 0; step < size; step++) result = result.map(increment);
  return result.then(unwrap);
}

export function asyncMaps(size) {
  let result = okAsync(0);
  for (let step = 0; step < size; step++) result = result.map(incrementAsync);
  return result.then(unwrap);
}

export function recover(size) {
  let result = errAsync(ERROR);
  for (let step = 0; step < size; step++) result = result.map(increment);
  return result.orElse(() => ok(-1)).then(unwrap);
}

export const generator = (size) =>
  safeTry(async function* () {
    let n = 0;
    for (let step = 0; step < size; step++) n = yield* ok(n + 1);
    return ok(n);
  }).then(unwrap);

export function recursion(size) {
  const count = (n) => (n < size ? okAsync(n + 1).andThen(count) : ok(n));
  return count(0).then(unwrap);
}
