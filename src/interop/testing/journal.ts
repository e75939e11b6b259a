import { dropMiddle } from "../../effect/inspect/drop-middle.js";
import { MAX_LABEL } from "../../effect/inspect/label.js";
import { oneLine } from "../../effect/inspect/line.js";
import { clip, type Fiber } from "../../runtime/index.js";

/** How many lines each end of a long journal keeps. */
const END = 50;
/** How many frames and ancestors are searched for a label. */
const REACH = 100;

/** The nearest `.named` label or `Try.fn` name around what a fiber is doing. */
function labelAround(start: Fiber): string | undefined {
  let reach = REACH;
  for (let fiber: Fiber | undefined = start; fiber && reach-- > 0; fiber = fiber.parent) {
    for (let depth = fiber.frames.length - 1; depth >= 0 && reach-- > 0; depth--) {
      const frame = fiber.frames[depth];
      if (frame?.name === "named") return frame.detail as string;
    }
  }
  return undefined;
}

/** What happened in one run of a scenario, step by step, in the user's terms. */
export class Journal {
  readonly #lines: (() => string)[] = [];
  /** A branch gets its number when it is first spoken of. */
  readonly #branches = new WeakMap<Fiber, { number?: number }>();
  #branchCount = 0;
  #omitted = 0;

  /** Notes a new fiber. One with no sibling, such as the inside of a `timeout`, goes on as its parent's branch. */
  meet(fiber: Fiber): void {
    const [, secondChild] = fiber.parent?.children() ?? [];
    const continued = secondChild ? undefined : fiber.parent;
    this.#branches.set(fiber, (continued && this.#branches.get(continued)) ?? {});
  }

  /** A sentence about a fiber, such as `branch 2 calls of(charge) in "checkout"`. */
  about(fiber: Fiber, what: string): string {
    const label = labelAround(fiber);
    const place = label === undefined ? "" : ` in "${clip(label, MAX_LABEL)}"`;
    return `${this.nameOf(fiber)} ${what}${place}`;
  }

  /** Such as `branch 2`. */
  nameOf(fiber: Fiber): string {
    if (!this.#branches.has(fiber)) this.meet(fiber);
    const branch = this.#branches.get(fiber) as { number?: number };
    return `branch ${(branch.number ??= ++this.#branchCount)}`;
  }

  /** `ending` is asked for the end of the line when the journal is read. */
  write(time: number, text: string, ending = (): string => ""): void {
    const number = this.#lines.length + this.#omitted + 1;
    this.#lines.push(() => `${String(number).padStart(4)}. ${time} ms: ${text}${ending()}`);
    this.#omitted += dropMiddle(this.#lines, END);
  }

  read(): string[] {
    const lines = this.#lines.map((line) => oneLine(line()));
    if (this.#omitted > 0) lines.splice(END, 0, `      … ${this.#omitted} more`);
    return lines;
  }
}
