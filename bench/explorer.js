// How many runs each search needs to find each bug of the corpus, and how many runs `explore` makes in a second.
// The corpus is model-written. The counts repeat exactly. Run `npm run build` first.
//
//   node bench/explorer.js [counts | speed]
import fc from "fast-check";
import { Try } from "tryline";
import { ExplorationError, explore, virtualClock } from "tryline/testing";
import { CORPUS, scenarioOf } from "../test/interop/testing/corpus/index.js";

/** The default `maxRuns`, which the other two searches are given as well. */
const MAX_RUNS = 10_000;
const TARGET_RUNS_PER_SECOND = 3000;

const nextTurn = () => new Promise((resolve) => setImmediate(resolve));

/** Whether a check holds. One that gives a Try is run on the scenario's clock. */
function holds(check, settled) {
  return Try.of(() => check(settled))
    .flatMap((result) => (result instanceof Try ? result : Try.success(result)))
    .map((result) => result !== false);
}

/** The number of the first run that goes wrong, which leaves out the runs that shrink and tell the finding. */
async function runsOfExplore(bug, options) {
  const scenario = scenarioOf(bug, { mended: false });
  let runs = 0;
  let passed = 0;
  const counted = (clock) => {
    const number = ++runs;
    const { program, check } = scenario(clock);
    const note = (isGood) => isGood && number === passed + 1 && passed++;
    return { program, check: (settled) => holds(check, settled).peek(note) };
  };
  try {
    await explore(counted, options);
    return undefined;
  } catch (error) {
    if (!(error instanceof ExplorationError)) throw error;
    return passed + 1;
  }
}

/** One run in which fast-check orders the fakes' promises. Time moves when it holds none. It injects no fault. */
async function holdsUnder(scheduler, bug) {
  const clock = virtualClock({ manual: true });
  const schedule = (promise) => scheduler.schedule(promise);
  const { program, check } = scenarioOf(bug, { mended: false, schedule })(clock);
  let verdict;
  void program
    .run({ clock })
    .then((settled) => holds(check, settled).getOrElse(false, { clock }))
    .then((result) => (verdict = result));
  for (await nextTurn(); verdict === undefined; await nextTurn()) {
    if (scheduler.count() > 0) await scheduler.waitNext(1);
    else if (clock.pending > 0) await clock.advance(50);
    else return false;
  }
  return verdict;
}

async function runsOfFastCheck(bug) {
  const property = fc.asyncProperty(fc.scheduler(), (scheduler) => holdsUnder(scheduler, bug));
  const { failed, numRuns } = await fc.check(property, { seed: 1, numRuns: MAX_RUNS, endOnFailure: true });
  return failed ? numRuns : undefined;
}

async function counts() {
  const searches = {
    "faults: 2": (bug) => runsOfExplore(bug, { faults: 2 }),
    "no options": (bug) => runsOfExplore(bug, {}),
    "fast-check": runsOfFastCheck,
  };
  const names = Object.keys(searches);
  const found = Object.fromEntries(names.map((name) => [name, 0]));
  console.log(`| Bug | ${names.join(" | ")} | Its twin, with faults: 2 |\n|---|${"---:|".repeat(names.length)}---|`);
  for (const [title, bug] of Object.entries(CORPUS)) {
    const cells = [];
    for (const name of names) {
      const runs = await searches[name](bug);
      if (runs) found[name]++;
      cells.push(runs ?? "missed");
    }
    const twin = await explore(scenarioOf(bug, { mended: true }), { faults: 2 });
    console.log(`| ${title} | ${cells.join(" | ")} | passes ${twin.runs} runs${twin.exhaustive ? ", all" : ""} |`);
  }
  const total = Object.keys(CORPUS).length;
  console.log(`| Found, of ${total} | ${Object.values(found).join(" | ")} | |`);
  if (found["faults: 2"] < total) process.exitCode = 1;
}

/** Ten calls, in one branch or in two. A failed call does not end the run, so faults make no run shorter. */
const tenSteps = (branches) => () => {
  let done = 0;
  const step = () => Try.of(async () => done++).either();
  const branch = () => Try.forEach(Array.from({ length: 10 / branches }), step, { concurrency: 1 });
  return { program: Try.all(Array.from({ length: branches }, branch)), check: () => done <= 10 };
};

async function speed() {
  for (const branches of [1, 2]) {
    const [start, cpuBefore] = [performance.now(), process.cpuUsage()];
    let runs = 0;
    while (runs < MAX_RUNS) runs += (await explore(tenSteps(branches), { faults: 2 })).runs;
    const perSecond = Math.round(runs / ((performance.now() - start) / 1000));
    const { user, system } = process.cpuUsage(cpuBefore);
    const perCpuSecond = Math.round(runs / ((user + system) / 1e6));
    console.log(`Ten steps in ${branches} branch(es): ${perSecond} runs a second, ${perCpuSecond} a second of CPU`);
    if (perSecond < TARGET_RUNS_PER_SECOND) process.exitCode = 1;
  }
}

const [part] = process.argv.slice(2);
if (part !== "speed") await counts();
if (part !== "counts") await speed();
