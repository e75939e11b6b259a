import { afterEach, describe, mock, test } from "node:test";
import suite from "./suite.cjs";

const fakes = { on: () => mock.timers.enable(), off: () => mock.timers.reset(), advance: (ms) => mock.timers.tick(ms) };

if (process.env.FAKES_FIRST) fakes.on();
const library = { ...(await import("tryline")), ...(await import("tryline/testing")) };
fakes.off();

suite({ describe, test, afterEach, fakes, library });
