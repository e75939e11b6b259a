import { checkFunction, checkStep, reject } from "../../effect/arguments.js";
import { describeError } from "../../effect/inspect/line.js";
import type { Awaitable } from "../../effect/step.js";
import { Try, type Settled } from "../../effect/try.js";
import { isObject, nodeOf } from "../../runtime/index.js";
import type { Trial } from "./trial.js";
import type { VirtualClock } from "./virtual-clock.js";

/** A program, and what must be true after any run of it. */
export interface Scenario<A, E = Error> {
  readonly program: Try<A, E>;
  /** Called after each run, also a failed or cancelled one. It objects by throwing, rejecting, or returning `false` or a Try that fails. */
  readonly check: (settled: Settled<A, E>) => unknown;
}

export type Setup<A, E> = (clock: VirtualClock) => Awaitable<Scenario<A, E>>;

/** What is wrong with a run. */
export interface Objection {
  readonly kind: "fails its check" | "never finishes";
  readonly headline: string;
  readonly errorOptions?: { readonly cause: unknown };
}

const endless = (what: string, why: string): Objection => ({
  kind: "never finishes",
  headline: `${what} never finishes: ${why}`,
});

/** Sets the scenario up afresh, runs it in a trial, and checks it. */
export async function judge<A, E>(setup: Setup<A, E>, trial: Trial): Promise<Objection | undefined> {
  // The setup and the check are run by the trial too, so that they can use its clock and cannot hang it.
  const made = await trial.finish(Try.of(() => setup(trial as unknown as VirtualClock)));
  if (typeof made === "string") return endless("The scenario's setup", made);
  const scenario = made.getSync();
  if (!isObject(scenario)) reject("explore", "the scenario's result", "{ program, check }", scenario);
  checkStep("explore", "program", scenario.program);
  checkFunction("explore", "check", scenario.check);

  const settled = await trial.test(Try.from(scenario.program));
  if (typeof settled === "string") return endless("The program", settled);

  const verdict = await trial.finish(
    Try.of(() => scenario.check(settled)).flatMapIf(
      (result) => nodeOf(result) !== undefined,
      (step) => step as Try<unknown>,
    ),
  );
  if (typeof verdict === "string") return endless("The check", verdict);
  const kind = "fails its check";
  if (verdict.ok) return verdict.value === false ? { kind, headline: "The check returns false" } : undefined;
  const { error } = verdict;
  return { kind, headline: `The check fails with ${describeError(error)}`, errorOptions: { cause: error } };
}
