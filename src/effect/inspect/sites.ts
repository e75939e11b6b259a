import { shared, tools, type Node } from "../../runtime/index.js";
import { isAsyncFrame, limitStacks, userFramesOf } from "./frames.js";

/** Enough frames to get past the library's own and through a few helpers. */
const FRAME_LIMIT = 20;

const recording = /* @__PURE__ */ shared("sites", { sites: new WeakMap<Node, readonly string[]>(), recorders: 0 });

/** The text is made at once: an Error would hold on to each frame's closure, and through those to earlier steps. */
function record(node: Node): void {
  const { sites } = recording;
  if (sites.has(node)) return;
  const usual = limitStacks(FRAME_LIMIT);
  const trace = new Error();
  limitStacks(usual);
  // A function that only awaits this one has no part in building the step.
  const frames = userFramesOf(trace.stack).filter((frame) => !isAsyncFrame(frame));
  if (frames.length > 0) sites.set(node, frames);
}

/** Records where each Try is built, which takes microseconds a step, until the function that it gives is called. */
export function recordSites(): () => void {
  recording.recorders++;
  tools.onBuild = record;
  return () => {
    if (--recording.recorders === 0) tools.onBuild = undefined;
  };
}

/** The user's frames that built a step, innermost first, if that was recorded. */
export const siteOf = (node: Node): readonly string[] | undefined => recording.sites.get(node);
