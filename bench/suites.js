import { existsSync, readdirSync } from "node:fs";

// A suite is a folder that holds:
// - jobs.js, whose `JOBS` are `{ title, size, result, requests?, items? }`. A job with `requests` is given the URL of
//   the suite's server.js. One with `items` has its time divided by its size.
// - libraries/, with a module for each library. It exports the jobs that it can do, as `(size, url) => promise`, and
//   each must give `result(size)`. Modules named tryline* are ours, those named native* are the hand-written floor, and
//   the rest are peers. tryline.js also runs on the `--baseline` build, so it uses only what that has; what is newer
//   goes in a module such as tryline-undici.js.

const at = (path) => new URL(path, import.meta.url);

export const SUITES = readdirSync(at(".")).filter((name) => existsSync(at(`${name}/jobs.js`)));

export async function loadSuite(name) {
  const { JOBS, SCALES = [1] } = await import(at(`${name}/jobs.js`));
  const libraries = readdirSync(at(`${name}/libraries`)).map((file) => file.replace(/\.js$/, ""));
  return { name, jobs: JOBS, scales: SCALES, libraries };
}
