import { Stream } from "tryline";
import { add, CONCURRENCY, double, generate, increment, isEven, numbers, triple } from "../inputs.js";

export const sync = (size) => Stream.from(numbers(size)).map(triple).filter(isEven).map(increment).reduce(add, 0).get();

export const concurrent = (size) =>
  Stream.from(generate(size)).map(double, { concurrency: CONCURRENCY }).reduce(add, 0).get();
