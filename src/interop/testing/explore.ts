import { checkFunction, checkNumber, checkOptions, checkStep, reject } from "../../effect/arguments.js";
import { libraryError } from "../../effect/errors/library.js";
import { describeError, oneLine } from "../../effect/inspect/line.js";
import type { Awaitable } from "../../effect/step.js";
import { Try, type Settled } from "../../effect/try.js";
import { isObject, nodeOf } from "../../runtime/index.js";
import { fromToken, toToken, type Schedule } from "./schedule.js";
import { Trial } from "./trial.js";
import type { VirtualClock } from "./virtual-clock.js";

/** A program, and what must be true after any run of it. */
export interface Scenario<A, E = Error> {
  readonly program: Try<A, E>;
  /** Called after each run, also a failed or cancelled one. It objects by throwing, rejecting, or returning `false` or a Try that fails. */
  readonly check: (settled: Settled<A, E>) => unknown;
}

/** Which runs `explore` makes. */
export interface ExploreOptions {
  /** How many seeded orders to try after the natural one. Default 20. */
  readonly seeds?: number | undefined;
  /** The `replay` of an `ExplorationError`, to make that one run again. */
  readonly replay?: string | undefined;
}

/** `explore` found a run that fails its check or never finishes. The message tells it step by step, and `cause` is what the check threw. */
export class ExplorationError extends /* @__PURE__ */ libraryError("ExplorationError") {
  constructor(
    message: string,
    /** Pass it as the option `replay` to make the same run again. */
    readonly replay: string,
    options?: { cause?: unknown },
  ) {
    super(message, options);
  }
}

/** Sets the scenario up afresh, runs it under one schedule, and checks it. */
async function attempt<A, E>(setup: Parameters<typeof explore<A, E>>[0], schedule: Schedule): Promise<Trial> {
  const trial = new Trial(schedule);
  const finding = (what: string, options?: { cause: unknown }): Error => {
    const token = toToken(schedule);
    const lines = [oneLine(what), ...trial.journal.read(), `To run this schedule again, pass { replay: "${token}" }`];
    return new ExplorationError(lines.join("\n"), token, options);
  };

  // The setup and the check are run by the trial too, so that they can use its clock and cannot hang it.
  const made = await trial.finish(Try.of(() => setup(trial as unknown as VirtualClock)));
  if (typeof made === "string") throw finding(`The scenario's setup never finishes: ${made}`);
  const scenario = made.getSync();
  if (!isObject(scenario)) reject("explore", "the scenario's result", "{ program, check }", scenario);
  checkStep("explore", "program", scenario.program);
  checkFunction("explore", "check", scenario.check);

  const settled = await trial.test(Try.from(scenario.program));
  if (typeof settled === "string") throw finding(`The program never finishes: ${settled}`);

  const verdict = await trial.finish(
    Try.of(() => scenario.check(settled)).flatMapIf(
      (result) => nodeOf(result) !== undefined,
      (step) => step as Try<unknown>,
    ),
  );
  if (typeof verdict === "string") throw finding(`The check never finishes: ${verdict}`);
  if (!verdict.ok) throw finding(`The check fails with ${describeError(verdict.error)}`, { cause: verdict.error });
  if (verdict.value === false) throw finding("The check returns false");
  return trial;
}

/**
 * Runs a scenario many times in virtual time: cancelled at each point where it waits, with each `Try.of` made to fail
 * in turn, and with concurrent steps woken in different orders. It rejects with an `ExplorationError` for the first run
 * that fails its check or can never finish. It cannot control real I/O or real timers.
 *
 * @example
 * await explore(() => {
 *   const pool = new FakePool();
 *   return { program: transfer(pool), check: () => assert.equal(pool.inUse, 0) };
 * });
 */
export async function explore<A, E>(
  scenario: (clock: VirtualClock) => Awaitable<Scenario<A, E>>,
  options?: ExploreOptions,
): Promise<{ runs: number }> {
  checkFunction("explore", "scenario", scenario);
  const { seeds = 20, replay } = checkOptions("explore", options);
  checkNumber("explore", "seeds", seeds, "a whole number of at least 0", (n) => Number.isInteger(n) && n >= 0);

  if (replay !== undefined) {
    await attempt(scenario, fromToken(replay));
    return { runs: 1 };
  }

  let runs = 0;
  // If no run in the natural order meets a choice, every seed would only repeat those runs.
  let lastSeed = 0;
  const run = async (schedule: Schedule): Promise<Trial> => {
    const trial = await attempt(scenario, schedule);
    runs++;
    if (trial.hadChoice) lastSeed = seeds;
    return trial;
  };
  for (let seed = 0; seed <= lastSeed; seed++) {
    const { points, calls } = await run({ seed });
    for (let cancel = 1; cancel <= points; cancel++) await run({ seed, cancel });
    for (let fail = 1; fail <= calls; fail++) await run({ seed, fail });
  }
  return { runs };
}
