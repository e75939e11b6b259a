import { CONCURRENCY, ERROR, increment, incrementAsync, last, range, RETRIES, SLEEP, TIMEOUT } from "../jobs.js";

export function syncMaps(size) {
  let promise = Promise.resolve(0);
  for (let step = 0; step < size; step++) promise = promise.then(increment);
  return promise;
}

export async function asyncMaps(size) {
  let n = 0;
  for (let step = 0; step < size; step++) n = await incrementAsync(n);
  return n;
}

export function recover(size) {
  let promise = Promise.reject(ERROR);
  for (let step = 0; step < size; step++) promise = promise.then(increment);
  return promise.catch(() => -1);
}

export async function generator(size) {
  let n = 0;
  for (let step = 0; step < size; step++) n = await (n + 1);
  return n;
}

export { generator as definedOnce, asyncMaps as definedOnceAsync };

export function recursion(size) {
  const count = (n) => (n < size ? Promise.resolve(n + 1).then(count) : n);
  return count(0);
}

export async function fanOut(size) {
  const items = range(size);
  const results = new Array(size);
  let next = 0;
  async function work() {
    while (next < size) {
      const index = next++;
      results[index] = await incrementAsync(items[index]);
    }
  }
  await Promise.all(Array.from({ length: CONCURRENCY }, work));
  return last(results);
}

export async function guarded() {
  for (let attempt = 0; ; attempt++) {
    let timer;
    const deadline = new Promise((_, reject) => (timer = setTimeout(() => reject(new Error("timeout")), TIMEOUT)));
    try {
      return await Promise.race([incrementAsync(0), deadline]);
    } catch (error) {
      if (attempt === RETRIES) throw error;
    } finally {
      clearTimeout(timer);
    }
  }
}

export async function http(size, url) {
  const response = await fetch(url, { signal: AbortSignal.timeout(TIMEOUT) });
  if (!response.ok) throw new Error(`status ${response.status}`);
  return (await response.json()).id;
}

export async function sleeper() {
  return increment(await new Promise((resolve) => setTimeout(resolve, SLEEP)));
}
