/* global jest, expect */
// Configuration may have turned the fakes on, and then the library loads under them.
const library = { ...require("tryline"), ...require("tryline/testing") };
jest.useRealTimers();

const fakes = { on: jest.useFakeTimers, off: jest.useRealTimers, advance: jest.advanceTimersByTimeAsync };

require("./suite.cjs")({ describe, test, afterEach, fakes, library });
require("./diffs.cjs")({ test, expect, library });
