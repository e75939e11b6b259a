import { reject } from "../../../effect/arguments.js";

/** Everything that sets one run of a scenario apart from the others. */
export interface Schedule {
  /** Decides the jitter and the order of waking. With 0, steps are woken in the order that they became ready. */
  readonly seed: number;
  /** The point at which the run is cancelled, counted from 1. */
  readonly cancel?: number;
  /** The call of a `Try.of` that is made to fail, counted from 1. */
  readonly fail?: number;
}

export function toToken({ seed, cancel, fail }: Schedule): string {
  if (cancel) return `seed${seed}-cancel${cancel}`;
  return fail ? `seed${seed}-fail${fail}` : `seed${seed}`;
}

export function fromToken(token: unknown): Schedule {
  const match = typeof token === "string" && /^seed(\d{1,15})(?:-(cancel|fail)([1-9]\d*))?$/.exec(token);
  if (!match) reject("explore", "replay", "the replay token of an ExplorationError", token);
  const [, seed, fault, at] = match;
  return { seed: Number(seed), ...(fault && { [fault]: Number(at) }) };
}
