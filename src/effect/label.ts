import type { Node } from "../runtime/node.js";
import { clip } from "../runtime/show.js";

/** One operator in the user's terms, such as `retry(3)` or `map(parseUser)`. */
export function labelOf({ name = "step", detail }: Node): string {
  const argument: unknown = typeof detail === "function" ? detail.name : detail;
  return typeof argument === "number" || (typeof argument === "string" && argument)
    ? `${name}(${clip(String(argument), 80)})`
    : name;
}

/** The last few operators of a chain, on one line. */
export function summarize(last: Node): string {
  const labels = [];
  for (let node: Node | undefined = last; node && labels.length < 9; node = node.source) {
    labels.unshift(labels.length < 8 ? labelOf(node) : "…");
  }
  return `Try(${labels.join(" → ")})`;
}
