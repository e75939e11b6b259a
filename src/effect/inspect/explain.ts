import { clip, nodeOf, outcomeOf, TRAIL_END, type Failure, type Node } from "../../runtime/index.js";
import { serializeError } from "../errors/serialize.js";
import { counted, describeError, headline, isErrorData, oneLine } from "./line.js";

/** How many of an error's `errors` are listed. */
const MAX_MEMBERS = 10;

/** The places that a failure passed, innermost first. */
function pathOf({ trail = [], omitted }: Failure): string[] {
  let innermost: string | undefined;
  const lines = trail.map((mark) => {
    if (mark.kind === "retry") return `  after ${counted(mark.attempts, "attempt")}`;
    if (mark.kind === "named") {
      const label = `"${oneLine(clip(mark.label, 80))}"`;
      innermost ??= label;
      return `  in ${label}`;
    }
    // A timeout marks only a cancellation of its own making, so every mark before it was interrupted.
    return `  timeout(${mark.ms}) ${innermost === undefined ? "expired" : `interrupted ${innermost}`}`;
  });
  if (omitted) lines.splice(TRAIL_END, 0, `  … ${omitted} more`);
  return lines;
}

/** The members and causes of an error. `serializeError` has already cut cycles and bounded the depth. */
function causesOf(data: unknown, indent: string): string[] {
  if (!isErrorData(data)) return [];
  const members: unknown[] = Array.isArray(data.errors) ? data.errors : [];
  const lines = members
    .slice(0, MAX_MEMBERS)
    .flatMap((member) => [`${indent}- ${headline(member ?? null)}`, ...causesOf(member, `${indent}  `)]);
  if (members.length > MAX_MEMBERS) lines.push(`${indent}- … and more`);
  if (data.cause === undefined) return lines;
  return [...lines, `${indent}Caused by ${headline(data.cause)}`, ...causesOf(data.cause, indent)];
}

/** Anything can be thrown, even a proxy that refuses to be read. */
function safeNodeOf(value: unknown): Node | undefined {
  try {
    return nodeOf(value);
  } catch {
    return undefined;
  }
}

/**
 * A readable report of what `run()` gave: the failure, the `.named` steps and `Try.fn` functions that it passed, what
 * a timeout interrupted, the attempts made, and the causes. Given a bare error, it reports the error and its causes.
 *
 * @example
 * const settled = await checkout.run();
 * if (!settled.ok) console.error(explain(settled));
 */
export function explain(settled: unknown): string {
  const node = safeNodeOf(settled);
  if (!node) return [describeError(settled), ...causesOf(serializeError(settled), "")].join("\n");
  const outcome = outcomeOf(node);
  if (!outcome) throw new TypeError("explain: this Try is not settled. Pass the result of await run()");
  const { failure } = outcome;
  if (!failure) return "Succeeded";
  const verb = (settled as { cancelled?: boolean }).cancelled ? "Cancelled" : "Failed";
  const causes = causesOf(serializeError(failure.error), "");
  return [`${verb} with ${describeError(failure.error)}`, ...pathOf(failure), ...causes].join("\n");
}
