import { clip, type Failure } from "../../runtime/index.js";
import { MarkKind, RetryStop } from "../errors/trail.js";
import { asyncFramesOf, isAsyncFrame, placeOf, positionOf, userFramesOf } from "./frames.js";
import { MAX_LABEL } from "./label.js";
import { counted, oneLine } from "./line.js";
import { TRAIL_END, trailOf, type KeptMark } from "./trail-keeper.js";

/** How many of the branches that a timeout cut off are named. */
const MAX_BRANCHES = 10;
const MAX_PLACE = 500;

const quote = (label: string): string => `"${oneLine(clip(label, MAX_LABEL))}"`;
const place = (frame: string): string => oneLine(clip(placeOf(frame), MAX_PLACE));

function listOf(labels: readonly string[]): string {
  const listed = labels.slice(0, MAX_BRANCHES).map(quote).join(", ");
  return labels.length > MAX_BRANCHES ? `${listed} and ${labels.length - MAX_BRANCHES} more` : listed;
}

function reasonFor(stop: RetryStop, asked: number | undefined): string {
  if (stop === RetryStop.MaxDelay) return `the error asks to wait ${asked} ms, which is over maxDelay`;
  return stop === RetryStop.Budget ? "the budget is spent" : "the error is not one to retry";
}

function linesOf(mark: KeptMark): string[] {
  const [yieldedAt] = userFramesOf(mark.site?.stack);
  switch (mark.kind) {
    case MarkKind.Named:
      return [`in ${quote(mark.label)}${yieldedAt ? ` at ${place(positionOf(yieldedAt))}` : ""}`];
    case MarkKind.Yield:
      return yieldedAt ? [`at ${place(yieldedAt)}`] : [];
    case MarkKind.Retry: {
      const attempts = `after ${counted(mark.attempts, "attempt")}`;
      return [mark.stop === undefined ? attempts : `${attempts}: ${reasonFor(mark.stop, mark.asked)}`];
    }
    case MarkKind.Timeout:
      return [`timeout(${mark.ms}) ${mark.branches?.length ? `interrupted ${listOf(mark.branches)}` : "expired"}`];
    case MarkKind.Step:
      return mark.frames.map((frame, index) =>
        index === 0 ? `through ${oneLine(mark.label)} at ${place(frame)}` : `  called by ${place(frame)}`,
      );
  }
}

/** The line of the user's code that made an error, unless the library's stack holds only what the trail and the awaiters tell. */
function originOf(failure: Failure, stack: unknown): string[] {
  const [first] = userFramesOf(stack);
  if (first === undefined || isAsyncFrame(first)) return [];
  const isOnTrail = trailOf(failure).marks.some((mark) => mark.kind === MarkKind.Step && mark.frames[0] === first);
  return isOnTrail ? [] : [`at ${place(first)}`];
}

/** The way that a failure took: where its error was made, the places that it passed, and who awaited the run. */
export function pathOf(failure: Failure, stack: unknown): string[] {
  const trail = trailOf(failure);
  const marks = trail.marks.map(linesOf);
  if (trail.omitted > 0) marks.splice(TRAIL_END, 0, [`… ${trail.omitted} more`]);
  const trace = trail.awaiters === "in its own stack" ? failure.error : trail.awaiters;
  const awaiters = userFramesOf(asyncFramesOf(trace).join("\n")).map((frame) => `awaited by ${place(frame)}`);
  return [...originOf(failure, stack), ...marks.flat(), ...awaiters].map((line) => `  ${line}`);
}
