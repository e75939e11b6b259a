import { placeOf } from "../../../effect/inspect/frames.js";
import { siteOf } from "../../../effect/inspect/sites.js";
import { clip, type Fiber, type Node } from "../../../runtime/index.js";

/** How many of the user's frames can be told: where a step was built, and who called that. */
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
  /** The frames that have called each frame. */
  readonly #callers = new Map<string, Set<string>>();

  /** For the observer's `step`. */
  note(fiber: Fiber, node: Node): void {
    const positions = this.#positions.get(fiber) ?? [];
    this.#positions.set(fiber, positions);
    const depth = fiber.frames.length;
    const frames = siteOf(node);
    const firstLeft = frames ? depth : depth + 1;
    while ((positions.at(-1)?.depth ?? -1) >= firstLeft) positions.pop();
    if (!frames) return;
    positions.push({ depth, frames });
    this.#noteCallers(frames);
  }

  /**
   * Gives the function that says where a fiber is now, such as ` (shop.ts:12:5)`. By the end of the run it is known which
   * lines are in helpers that several others call, and then it adds the caller.
   */
  locate(fiber: Fiber | undefined): () => string {
    const frames = this.#framesOf(fiber);
    return () => {
      const told = frames.slice(0, 1);
      for (const caller of frames.slice(1, MAX_FRAMES)) {
        if ((this.#callers.get(told.at(-1) as string)?.size ?? 0) < 2) break;
        told.push(caller);
      }
      return told.length > 0 ? ` (${told.map(shorten).join(", from ")})` : "";
    };
  }

  #framesOf(start: Fiber | undefined): readonly string[] {
    for (let fiber = start; fiber; fiber = fiber.parent) {
      const position = this.#positions.get(fiber)?.at(-1);
      if (position) return position.frames;
    }
    return [];
  }

  #noteCallers(frames: readonly string[]): void {
    for (const [index, caller] of frames.slice(1, MAX_FRAMES).entries()) {
      const frame = frames[index] as string;
      this.#callers.set(frame, (this.#callers.get(frame) ?? new Set<string>()).add(caller));
    }
  }
}
