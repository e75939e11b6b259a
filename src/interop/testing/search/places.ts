import { placeOf } from "../../../effect/inspect/frames.js";
import { siteOf } from "../../../effect/inspect/sites.js";
import { clip, type Fiber, type Node } from "../../../runtime/index.js";

/** How many of the user's frames are told: where a step was built, and who called that. */
const MAX_FRAMES = 3;
const MAX_PLACE = 300;

/** A step of the user's that a fiber is inside of. */
interface Position {
  /** How many frames the fiber had when it came to the step. */
  readonly depth: number;
  readonly frames: readonly string[];
}

/** The file, line and column of a frame, from the working directory if the file is under that. */
function shorten(frame: string): string {
  const place = placeOf(frame);
  const location = (/^[^(]* \((.*)\)$/.exec(place)?.[1] ?? place).replace(/^file:\/\//, "");
  const folder = (globalThis as { process?: { cwd?: () => string } }).process?.cwd?.();
  return clip(folder && location.startsWith(`${folder}/`) ? location.slice(folder.length + 1) : location, MAX_PLACE);
}

/** Where in the user's code each fiber is. A step that the library built is placed at the user's step around it. */
export class Places {
  readonly #positions = new Map<Fiber, Position[]>();

  /** For the observer's `step`. */
  note(fiber: Fiber, node: Node): void {
    const positions = this.#positions.get(fiber) ?? [];
    this.#positions.set(fiber, positions);
    const depth = fiber.frames.length;
    const frames = siteOf(node);
    const firstLeft = frames ? depth : depth + 1;
    while ((positions.at(-1)?.depth ?? -1) >= firstLeft) positions.pop();
    if (frames) positions.push({ depth, frames });
  }

  /** The line that built a fiber's step, and then its callers. */
  of(start: Fiber | undefined): string[] {
    for (let fiber = start; fiber; fiber = fiber.parent) {
      const position = this.#positions.get(fiber)?.at(-1);
      if (position) return position.frames.slice(0, MAX_FRAMES).map(shorten);
    }
    return [];
  }
}
