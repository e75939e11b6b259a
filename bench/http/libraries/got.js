import got from "got";
import { jobsOf, TIMEOUT } from "../jobs.js";

export const { small, smallMany, large, largeMany } = jobsOf((url) =>
  got(url, { timeout: { request: TIMEOUT }, retry: { limit: 0 } }).json(),
);
