import { isObject } from "../../runtime/index.js";
import { isPlainObject } from "../arguments.js";

// Reads what a rate-limiter-flexible limiter resolves or rejects with.

/** The `msBeforeNext` of a limiter whose points never come back. */
export const NEVER_RESETS = -1;

const isUnion = (answer: unknown): answer is Record<string, unknown> =>
  isPlainObject(answer) && !("msBeforeNext" in answer || "remainingPoints" in answer);

/** A field of a limiter's answer, or of each of a union's answers. It is empty for anything else, such as an error. */
export function read(answer: unknown, field: "msBeforeNext" | "remainingPoints"): number[] {
  const parts = isUnion(answer) ? Object.values(answer) : [answer];
  const values = parts.map((part) => isObject(part) && part[field]);
  return values.every(Number.isFinite) ? (values as number[]) : [];
}

/**
 * How long to ask nothing after a grant that left no points, where a refusal has a price: a union charges it to its other
 * limiters, and `blockDuration` answers it with a block. Others are asked, as a bursty one grants beyond its points.
 */
export function waitAfterGrant(limiter: object, answer: unknown): number {
  const { blockDuration = 0 } = limiter as { readonly blockDuration?: number };
  if (!isUnion(answer) && blockDuration === 0) return 0;
  const remaining = read(answer, "remainingPoints");
  return Math.max(0, ...read(answer, "msBeforeNext").filter((_, index) => remaining[index] === 0));
}
