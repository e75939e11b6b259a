import { Stream } from "tryline";
import { http, sse } from "tryline/http";
import { add, CONCURRENCY, double, generate, increment, isEven, numbers, triple } from "../inputs.js";
import { largeChunks, responseOf, smallChunks } from "../inputs.js";

export const sync = (size) => Stream.from(numbers(size)).map(triple).filter(isEven).map(increment).reduce(add, 0).get();

export const concurrent = (size) =>
  Stream.from(generate(size)).map(double, { concurrency: CONCURRENCY }).reduce(add, 0).get();

const parse = (chunks) =>
  sse(http.get("http://127.0.0.1/", { fetch: () => responseOf(chunks) }))
    .reduce((sum, { data }) => sum + data.length, 0)
    .get();

export const events = (size) => parse(largeChunks(size));
export const tokens = (size) => parse(smallChunks(size));
