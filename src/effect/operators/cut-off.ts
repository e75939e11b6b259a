import type { Failure, Fiber } from "../../runtime/index.js";

/** The names of the frames whose `detail` labels the work inside them. */
const LABELS = /* @__PURE__ */ new Set<string | undefined>(["named", "activity"]);

/** The name of the frames of `retry` whose `detail` is the failure of the attempt before. */
export const RETRYING = "retrying";

/** What a fiber and its descendants are in the middle of. */
export interface UnderWay {
  /** The innermost label of each branch that has one. */
  readonly branches: string[];
  /** The last failure of the innermost series of retries. */
  readonly retried: Failure | undefined;
}

/** Looks at the work that a deadline is about to cut off. */
export function underWay(top: Fiber): UnderWay {
  const branches = new Set<string>();
  let retried: Failure | undefined;
  // A Map's iterator also reaches what is added meanwhile.
  const outerLabels = new Map<Fiber, string | undefined>([[top, undefined]]);
  for (const [fiber, outerLabel] of outerLabels) {
    let label = outerLabel;
    for (const { name, detail } of fiber.frames) {
      if (LABELS.has(name)) label = detail as string;
      if (name === RETRYING && detail) retried = detail as Failure;
    }
    if (label !== undefined && !fiber.hasChildren) branches.add(label);
    for (const child of [...fiber.children()].reverse()) outerLabels.set(child, label);
  }
  return { branches: [...branches], retried };
}
