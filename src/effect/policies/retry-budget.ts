import { checkAtLeast, checkOptions } from "../arguments.js";
import type { RetryBudget, Tokens } from "../operators/budget.js";

/** How much a `retryBudget` allows. */
export interface RetryBudgetOptions {
  /** The tokens that a success earns. Default 0.1: one extra attempt for every ten successes. */
  readonly ratio?: number | undefined;
  /** The tokens that it starts with, and the most that it holds. Default 10. */
  readonly reserve?: number | undefined;
}

/** Ten sums of 0.1 fall just short of 1. */
const ROUNDING = 1e-9;

/**
 * Bounds the extra attempts of every `retry` and `hedge` that shares it, so that they cannot keep a service down. An
 * extra attempt costs one token, and with none left the failure stands at once.
 *
 * @example
 * const budget = retryBudget();
 * http.get(url).json().retry({ retries: 3, budget });
 */
export function retryBudget(options?: RetryBudgetOptions): RetryBudget {
  const { ratio = 0.1, reserve = 10 } = checkOptions("retryBudget", options);
  checkAtLeast("retryBudget", "ratio", ratio, 0);
  checkAtLeast("retryBudget", "reserve", reserve, 0);
  let tokens = reserve;
  let granted = 0;
  let rejected = 0;
  const budget: RetryBudget & Tokens = {
    get stats() {
      return { tokens, granted, rejected };
    },
    earn() {
      tokens = Math.min(reserve, tokens + ratio);
    },
    spend() {
      if (tokens < 1 - ROUNDING) {
        rejected++;
        return false;
      }
      tokens = Math.max(0, tokens - 1);
      granted++;
      return true;
    },
  };
  return budget;
}
