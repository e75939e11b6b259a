/* global vi, expect */
import diffs from "./diffs.cjs";
import suite from "./suite.cjs";

if (process.env.FAKES_FIRST) vi.useFakeTimers();
const library = { ...(await import("tryline")), ...(await import("tryline/testing")) };
vi.useRealTimers();

const fakes = { on: vi.useFakeTimers, off: vi.useRealTimers, advance: vi.advanceTimersByTimeAsync };

suite({ describe, test, afterEach, fakes, library });
diffs({ test, expect, library });
