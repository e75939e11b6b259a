/**
 * The jobs of the core. Each builds its chain anew and awaits it. ../suites.js says what a suite holds.
 */
export const JOBS = {
  syncMaps: { title: "10 sync maps", size: 10, result: (size) => size },
  asyncMaps: { title: "10 async maps", size: 10, result: (size) => size },
  recover: { title: "fail, skip 10 steps, recover", size: 10, result: () => -1 },
  generator: { title: "new generator, 10 ready steps", size: 10, result: (size) => size },
  definedOnce: { title: "generator defined once, 10 ready steps", size: 10, result: (size) => size },
  definedOnceAsync: { title: "generator defined once, 10 async steps", size: 10, result: (size) => size },
  recursion: { title: "10,000 recursive flatMaps", size: 10_000, result: (size) => size },
  fanOut: { title: "1,000 async items, 16 at a time", size: 1_000, result: (size) => size },
  guarded: { title: "a call under timeout and retry", size: 1, result: () => 1 },
  http: { title: "a JSON GET on loopback", size: 1, result: () => 42, requests: true },
};

/** Each job with a size above 1 is timed again at ten times that size. */
export const SCALES = [1, 10];

// The work is the same for every library.
export const increment = (n) => n + 1;
export const incrementAsync = async (n) => n + 1;
export const ERROR = new Error("expected");
export const CONCURRENCY = 16;
export const TIMEOUT = 5_000;
export const RETRIES = 3;
export const SLEEP = 600_000;

const ranges = new Map();
/** The numbers below `size`. */
export const range = (size) => ranges.get(size) ?? ranges.set(size, [...Array(size).keys()]).get(size);
export const last = (items) => items[items.length - 1];
