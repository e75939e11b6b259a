import type { Fiber, Observer } from "./kernel.js";
import type { Node } from "./node.js";

/** Does `work` inside one hook of each observer that has it, the latest outermost. */
export function around(
  observers: readonly Observer[],
  hook: "enter" | "wake" | "expire" | "perform",
  fiber: Fiber,
  work: () => unknown,
  node?: Node,
): unknown {
  let proceed = work;
  for (const observer of observers) {
    const inner = proceed;
    // Only `perform` takes the node, and is always given one.
    if (observer[hook]) proceed = () => observer[hook]?.(fiber, inner, node as Node);
  }
  return proceed();
}
