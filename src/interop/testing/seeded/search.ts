import { finding } from "../finding.js";
import { judge, type Setup } from "../scenario.js";
import { toToken, type Schedule } from "./schedule.js";
import { SeededTrial } from "./trial.js";

// What `explore` does without the option `faults`.

/** Makes one run, and rejects if there is an objection to it. */
export async function runSeeded<A, E>(setup: Setup<A, E>, schedule: Schedule): Promise<SeededTrial> {
  const trial = new SeededTrial(schedule);
  const objection = await judge(setup, trial);
  if (objection) throw finding(objection, trial.journal.read(), toToken(schedule));
  return trial;
}

/** For each seed, runs the program as it is, cancelled at each point, and with each call failing. Gives the number of runs. */
export async function searchSeeds<A, E>(setup: Setup<A, E>, seeds: number): Promise<number> {
  let runs = 0;
  // If no run in the natural order meets a choice, every seed would only repeat those runs.
  let lastSeed = 0;
  const run = async (schedule: Schedule): Promise<SeededTrial> => {
    const trial = await runSeeded(setup, schedule);
    runs++;
    if (trial.hadChoice) lastSeed = seeds;
    return trial;
  };
  for (let seed = 0; seed <= lastSeed; seed++) {
    const { points, calls } = await run({ seed });
    for (let cancel = 1; cancel <= points; cancel++) await run({ seed, cancel });
    for (let fail = 1; fail <= calls; fail++) await run({ seed, fail });
  }
  return runs;
}
