import { clip, isObject, type Node } from "../../runtime/index.js";

/** How many characters of a user's label or key are printed. */
export const MAX_LABEL = 80;

/** One operator in the user's terms, such as `retry(3)` or `map(parseUser)`. */
export function labelOf({ name = "step", detail }: Node): string {
  const argument: unknown = isObject(detail) ? detail.name : detail;
  const isTelling = typeof argument === "number" || (typeof argument === "string" && argument !== "");
  return isTelling ? `${name}(${clip(String(argument), MAX_LABEL)})` : name;
}

const SUMMARY_STEPS = 8;

/** The last few operators of a chain, on one line. */
export function summarize(last: Node): string {
  const labels = [];
  let node: Node | undefined = last;
  for (; node && labels.length < SUMMARY_STEPS; node = node.source) labels.unshift(labelOf(node));
  if (node) labels.unshift("…");
  return `Try(${labels.join(" → ")})`;
}
