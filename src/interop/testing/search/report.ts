import { counted } from "../../../effect/inspect/line.js";
import { recordSites } from "../../../effect/inspect/sites.js";
import { finding, type ExplorationError } from "../finding.js";
import type { Objection, Setup } from "../scenario.js";
import { costOf, type Decision } from "./choice.js";
import { follow, pathOf, tokenOf, type Path } from "./path.js";
import { runnerOf, type Runner } from "./run.js";
import type { NotedTwist } from "./trial.js";

/** How many faults and switches the summary lists. */
const MAX_TWISTS = 10;

/** What a run needed, where in the user's code, and what to think about. */
function summaryOf(decisions: readonly Decision[], twists: readonly NotedTwist[]): string[] {
  const { faults, switches } = costOf(decisions);
  const needs = [];
  if (faults > 0) needs.push(counted(faults, "fault"));
  if (switches > 0) needs.push(`${counted(switches, "switch", "switches")} of order`);
  if (needs.length === 0) return ["It takes no fault and no switch of order."];
  const lines = [`It takes ${needs.join(" and ")}:`];
  for (const { text, place } of twists.slice(0, MAX_TWISTS)) lines.push(`  - ${text}${place()}`);
  if (twists.length > MAX_TWISTS) lines.push(`  - … ${twists.length - MAX_TWISTS} more`);
  return [...lines, ...new Set(twists.map(({ advice }) => advice))];
}

/** Makes the run of a path with a journal and the user's lines, which are too slow to keep in a search. Gives its finding, if it has one. */
export async function narrate(runner: Runner, path: Path): Promise<ExplorationError | undefined> {
  const stopRecording = recordSites();
  const { decisions, objection, trial } = await runner(follow(path), { isNarrated: true }).finally(stopRecording);
  if (!objection) return undefined;
  const story = [...summaryOf(decisions, trial.twists), ...trial.journal.read()];
  return finding(objection, story, tokenOf(pathOf(decisions)));
}

export async function replayPath<A, E>(setup: Setup<A, E>, path: Path): Promise<void> {
  const error = await narrate(runnerOf(setup), path);
  if (error) throw error;
}

const UNSTEADY_ADVICE = [
  "Make all its state inside the scenario, policies and caches included.",
  "Keep Math.random(), Date.now(), real timers and real I/O from deciding what it does.",
];

/** The finding for two runs of one path that differ. `objection` is what one of them met. */
export function unsteady(difference: string, path: Path, objection?: Objection): ExplorationError {
  const headline = `The scenario behaves differently under one schedule: ${difference}`;
  const story = objection ? [`That run ended so: ${objection.headline}`, ...UNSTEADY_ADVICE] : UNSTEADY_ADVICE;
  return finding({ ...objection, headline }, story, tokenOf(path));
}

/** How two runs differ that should have come to the same choice. */
export function differenceOf(first: Decision | undefined, second: Decision | undefined): string {
  const [one, other] = [first, second].map((decision) => decision?.choice.subject ?? "its end");
  return one === other
    ? `two runs came to ${one} by different steps`
    : `one run came to ${one}, and another to ${other}`;
}
