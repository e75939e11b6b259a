import { batched, Try } from "tryline";
import { last, loadMany, range } from "../jobs.js";

const load = batched((keys) => Try.of(() => loadMany(keys)));

export const batch = (size) =>
  Try.all(range(size).map((key) => load(key)))
    .map(last)
    .get();
export const batchOfRuns = (size) => Promise.all(range(size).map((key) => load(key).get())).then(last);
