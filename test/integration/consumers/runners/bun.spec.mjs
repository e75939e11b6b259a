import { afterEach, describe, expect, jest, test } from "bun:test";
import diffs from "./diffs.cjs";
import suite from "./suite.cjs";

const fakes = {
  on: () => jest.useFakeTimers(),
  off: () => jest.useRealTimers(),
  advance: (ms) => void jest.advanceTimersByTime(ms),
};

if (process.env.FAKES_FIRST) fakes.on();
const library = { ...(await import("tryline")), ...(await import("tryline/testing")) };
fakes.off();

suite({ describe, test, afterEach, fakes, library });
diffs({ test, expect, library });
