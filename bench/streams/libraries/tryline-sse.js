// In a process of its own, as its peer is, so that neither side's pipelines share call sites with the other jobs.
import { http, sse } from "tryline/http";
import { largeChunks, responseOf, smallChunks } from "../inputs.js";

const parse = (chunks) =>
  sse(http.get("http://127.0.0.1/", { fetch: () => responseOf(chunks) }))
    .reduce((sum, { data }) => sum + data.length, 0)
    .get();

export const events = (size) => parse(largeChunks(size));
export const tokens = (size) => parse(smallChunks(size));
