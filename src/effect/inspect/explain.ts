import { isObject, nodeOf, outcomeOf, type Failure, type Node } from "../../runtime/index.js";
import { serializeError } from "../errors/serialize.js";
import { framesOf } from "./frames.js";
import { describeError, headline, isErrorData } from "./line.js";
import { pathOf } from "./path.js";
import { keepTrails } from "./trail-keeper.js";

/** A bundler drops this call along with `explain`, and not otherwise. */
const failureBehind = /* @__PURE__ */ keepTrails();

/** How many of an error's `errors` are listed. */
const MAX_MEMBERS = 10;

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

/** The failure behind the result of `run()`, or behind what a runner rejected with. A success has none. */
function failureOf(settled: unknown): Failure | undefined {
  const node = safeNodeOf(settled);
  if (!node) return isObject(settled) ? failureBehind(settled) : undefined;
  const outcome = outcomeOf(node);
  if (!outcome) throw new TypeError("explain: this Try is not settled. Pass the result of await run()");
  // A settled Try says that it was cancelled in a field of its own.
  return outcome.failure && { ...outcome.failure, cancelled: (settled as { cancelled?: boolean }).cancelled === true };
}

/**
 * A readable report of what `run()` gave, or of what `get()` rejected with: the failure, your line that made it, the
 * labels that it passed, what a timeout cut off, why retrying stopped, who awaited the run, and the causes. Given any
 * other error, it reports the error and its causes.
 *
 * @example
 * await checkout.get().catch((error) => console.error(explain(error)));
 */
export function explain(settled: unknown): string {
  const failure = failureOf(settled);
  if (!failure) {
    if (safeNodeOf(settled)) return "Succeeded";
    return [describeError(settled), ...causesOf(serializeError(settled), "")].join("\n");
  }
  const { error, cancelled } = failure;
  const title = `${cancelled ? "Cancelled" : "Failed"} with ${describeError(error)}`;
  return [title, ...pathOf(failure, framesOf(error)), ...causesOf(serializeError(error), "")].join("\n");
}

/** `explain`, and then the error's whole stack if it has one: for a log that nobody can add to later. */
export function explainWithStack(settled: unknown): string {
  const frames = framesOf(failureOf(settled)?.error ?? settled);
  return frames ? `${explain(settled)}\nStack:\n${frames}` : explain(settled);
}
