import { Readable } from "node:stream";
import { add, CONCURRENCY, double, generate } from "../inputs.js";

export const concurrent = (size) =>
  Readable.from(generate(size)).map(double, { concurrency: CONCURRENCY }).reduce(add, 0);
