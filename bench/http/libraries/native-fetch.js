import { jobsOf, TIMEOUT } from "../jobs.js";

export const { small, smallMany, large, largeMany } = jobsOf(async (url) =>
  (await fetch(url, { signal: AbortSignal.timeout(TIMEOUT) })).json(),
);
