import { libraryError } from "../../effect/errors/library.js";
import { oneLine } from "../../effect/inspect/line.js";
import type { Objection } from "./scenario.js";

/** `explore` found a run that fails its check or never finishes. The message tells it step by step, and `cause` is what the check threw. */
export class ExplorationError extends /* @__PURE__ */ libraryError("ExplorationError") {
  constructor(
    message: string,
    /** Pass it as the option `replay` to make the same run again. */
    readonly replay: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

/** The error that tells of an objection. `story` has the lines between its headline and its token. */
export function finding(
  { headline, errorOptions }: Omit<Objection, "kind">,
  story: readonly string[],
  token: string,
): ExplorationError {
  const lines = [headline, ...story, `To run this schedule again, pass { replay: "${token}" }`];
  return new ExplorationError(lines.map(oneLine).join("\n"), token, errorOptions);
}
