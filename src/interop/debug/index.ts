/**
 * Importing this module records where each step is built, so that stacks and `explain` give the file and line of every
 * step that a failure passed. Import it before any chain is built, or start with `node --import tryline/debug`.
 *
 * @module
 */
import { recordSites } from "../../effect/inspect/sites.js";
import { keepTrails } from "../../effect/inspect/trail-keeper.js";
import { tools, withObserver } from "../../runtime/index.js";
import { stepTracer } from "./tracer.js";

keepTrails();
recordSites();
tools.observe = (ofClock) => (ofClock ? withObserver(stepTracer, ofClock) : stepTracer);
