import pMap from "p-map";
import { CONCURRENCY, incrementAsync, last, range } from "../jobs.js";

export const fanOut = (size) => pMap(range(size), incrementAsync, { concurrency: CONCURRENCY }).then(last);
