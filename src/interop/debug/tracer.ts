import { marked, MarkKind } from "../../effect/errors/trail.js";
import { labelOf } from "../../effect/inspect/label.js";
import { siteOf } from "../../effect/inspect/sites.js";
import { HANDLING, trailOf } from "../../effect/inspect/trail-keeper.js";
import { fail, isReady, onExit, succeed, UNIT } from "../../runtime/index.js";
import type { Failure, Fiber, Node, Observer } from "../../runtime/index.js";

/** The name of the frame that marks a failure with the steps in its `detail`. */
const PASSING = "passing";

/** How many steps of a run of tail calls are remembered. They share one frame, so an endless one keeps a flat heap. */
const TAIL_CALLS = 8;

/** A failure, with the step on its trail. Only the first step has its callers: the later ones' would repeat them. */
function markedWith(failure: Failure, node: Node): Failure {
  const frames = siteOf(node) as readonly string[];
  const isFirst = !trailOf(failure).marks.some(({ kind }) => kind === MarkKind.Step);
  return marked(failure, { kind: MarkKind.Step, label: labelOf(node), frames: isFirst ? frames : frames.slice(0, 1) });
}

function notePassing(fiber: Fiber, node: Node): void {
  if (isReady(node) || !siteOf(node)) return;
  // The frame of a handler that is running may lie on top of ours.
  const [below, top] = [fiber.frames.at(-2), fiber.frames.at(-1)];
  const own = top?.name === HANDLING ? below : top;
  if (own?.name === PASSING) {
    const nodes = own.detail as Node[];
    // A step comes up again after a pause.
    if (nodes[0] !== node) nodes.unshift(node);
    nodes.length = Math.min(nodes.length, TAIL_CALLS);
    return;
  }
  const nodes = [node];
  const mark = (failure: Failure | undefined, value: unknown): Node =>
    failure ? fail(nodes.reduce(markedWith, failure)) : succeed(value);
  fiber.push(onExit(UNIT, mark, PASSING, nodes));
}

/** Puts each step whose site was recorded on the trail of any failure that passes it. */
export const stepTracer: Observer = { name: "debug", step: notePassing };
