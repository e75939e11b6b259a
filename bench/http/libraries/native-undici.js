import { request } from "undici";
import { jobsOf, TIMEOUT } from "../jobs.js";

export const { small, smallMany, large, largeMany } = jobsOf(async (url) =>
  (await request(url, { headersTimeout: TIMEOUT, bodyTimeout: TIMEOUT })).body.json(),
);
