import ky from "ky";
import { jobsOf, TIMEOUT } from "../jobs.js";

export const { small, smallMany, large, largeMany } = jobsOf((url) =>
  ky.get(url, { timeout: TIMEOUT, retry: 0 }).json(),
);
