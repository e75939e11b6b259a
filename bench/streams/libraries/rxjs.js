import { filter, from, lastValueFrom, map, mergeMap, reduce } from "rxjs";
import { add, CONCURRENCY, double, generate, increment, isEven, numbers, triple } from "../inputs.js";

export const sync = (size) =>
  lastValueFrom(from(numbers(size)).pipe(map(triple), filter(isEven), map(increment), reduce(add, 0)));

// It has no ordered form, and reads its source with no back-pressure.
export const concurrent = (size) =>
  lastValueFrom(from(generate(size)).pipe(mergeMap(double, CONCURRENCY), reduce(add, 0)));
