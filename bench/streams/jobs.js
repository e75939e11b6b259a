import { lengthOfEvents } from "./inputs.js";

const sumOf = (size, valueOf) => Array.from({ length: size }, (_, n) => valueOf(n)).reduce((sum, n) => sum + n, 0);

export const JOBS = {
  sync: {
    title: "map, filter, map and sum over an array, per item",
    size: 10_000,
    items: true,
    result: (size) => sumOf(size, (n) => ((n * 3) % 2 === 0 ? n * 3 + 1 : 0)),
  },
  concurrent: {
    title: "async map of an async generator, 16 at a time and in order (RxJS: in any order), per item",
    size: 2_000,
    items: true,
    result: (size) => sumOf(size, (n) => n * 2),
  },
  events: {
    title: "server-sent events from a Response, in chunks of 16 KiB, per event",
    size: 10_000,
    items: true,
    result: lengthOfEvents,
  },
  tokens: {
    title: "the same with a chunk for each event, per event",
    size: 10_000,
    items: true,
    result: lengthOfEvents,
  },
};
