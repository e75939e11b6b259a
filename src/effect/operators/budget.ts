import { reject } from "../arguments.js";

/** A store of tokens for extra attempts, made by `retryBudget`. Give it as `budget` to `retry` and `hedge`. */
export interface RetryBudget {
  /** The tokens that it holds, and how many extra attempts it has granted and rejected. */
  readonly stats: { readonly tokens: number; readonly granted: number; readonly rejected: number };
}

/** A budget, as `retry` and `hedge` use it. */
export interface Tokens {
  /** Counts a success. */
  earn(): void;
  /** Takes the token for an extra attempt, if there is one. */
  spend(): boolean;
}

export function checkBudget(where: string, budget: RetryBudget | undefined): Tokens | undefined {
  const isValid = budget === undefined || (budget as Partial<Tokens> | null)?.spend;
  return isValid ? (budget as Tokens | undefined) : reject(where, "budget", "made by retryBudget()", budget);
}
