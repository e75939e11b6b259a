import DataLoader from "dataloader";
import { last, loadMany, range } from "../jobs.js";

// It sends each key once only with its cache on, and its users make a loader for each request.
export function batch(size) {
  const loader = new DataLoader(loadMany);
  return Promise.all(range(size).map((key) => loader.load(key))).then(last);
}

export const batchOfRuns = batch;
