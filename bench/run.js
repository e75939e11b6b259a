// Compares the built package with its peers, and prints Markdown tables. See docs/performance.md.
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { baselineOf } from "./baseline.js";
import { drawChart } from "./chart.js";
import { PROGRAMS, sizeOf } from "./size.js";
import { longestDelay, timeImports } from "./startup.js";
import { loadSuite, SUITES } from "./suites.js";
import { median, timeJobs, weighSleepers } from "./time.js";

const { values: flags } = parseArgs({
  options: {
    suites: { type: "string", default: SUITES.join() },
    libraries: { type: "string" },
    jobs: { type: "string" },
    scales: { type: "string" },
    baseline: { type: "string" },
    passes: { type: "string", default: "5" },
    rounds: { type: "string", default: "13" },
    ms: { type: "string", default: "25" },
    "times-only": { type: "boolean" },
    chart: { type: "string" },
  },
});
const [passes, rounds, ms] = [flags.passes, flags.rounds, flags.ms].map(Number);
const baseline = flags.baseline && baselineOf(flags.baseline);

const duration = (ns) => (ns < 1e3 ? `${ns.toFixed(0)} ns` : `${Number((ns / 1e3).toPrecision(3))} µs`);
const kilobytes = (bytes) => `${(bytes / 1000).toFixed(2)} kB`;

/** A suite, with only what the flags choose. */
async function chosenOf(name) {
  const suite = await loadSuite(name);
  const among = (list) => (item) => list?.split(",").includes(String(item)) ?? true;
  return {
    name,
    jobs: Object.fromEntries(Object.entries(suite.jobs).filter(([job]) => among(flags.jobs)(job))),
    scales: suite.scales.filter(among(flags.scales)),
    libraries: [
      ...suite.libraries.filter(among(flags.libraries)),
      ...(baseline && suite.libraries.includes("tryline") ? ["baseline"] : []),
    ],
  };
}

/** Prints rows of `{ title, times, format }`: each figure of ours, and the others as multiples of it. */
function printTable(heading, rows) {
  console.log(`\n| ${heading} | tryline | Best peer | Other peers | Beside |\n|---|--:|---|---|---|`);
  for (const { title, times, format = duration } of rows) {
    const sorted = Object.entries(times).sort((a, b) => a[1] - b[1]);
    const isOurs = ([name]) => name.startsWith("tryline");
    const isReference = ([name]) => name.startsWith("native") || name === "baseline";
    for (const [own, time] of sorted.filter(isOurs)) {
      const multiple = ([name, value]) => `${name} ${(value / time).toFixed(2)}×`;
      const [best = "", ...others] = sorted.filter((each) => !isOurs(each) && !isReference(each)).map(multiple);
      const cells = [format(time), best, others.join(", "), sorted.filter(isReference).map(multiple).join(", ")];
      console.log(`| ${own === "tryline" ? title : `${title} (${own})`} | ${cells.join(" | ")} |`);
    }
  }
}

async function printCosts(core) {
  const rows = [
    { title: "heap per sleeping run", times: await weighSleepers(core, 100_000, baseline), format: kilobytes },
  ];
  for (const [title, { tryline, effect }] of Object.entries(PROGRAMS)) {
    const times = { tryline: await sizeOf(tryline), effect: await sizeOf(effect) };
    rows.push({ title: `gzipped: ${title}`, times, format: kilobytes });
  }
  const modules = { tryline: "tryline", effect: "effect/Effect" };
  const times = timeImports(modules, 15, baseline);
  printTable("Cost", [...rows, { title: "time to import", times, format: (ms) => `${ms.toFixed(1)} ms` }]);

  const delayOf = (step) => median(Array.from({ length: passes }, () => longestDelay(step))).toFixed(1);
  const [sync, async] = ["Try.success(1)", "Try.of(async () => 1)"].map(delayOf);
  console.log(`\nLongest event-loop delay in an endless chain: ${sync} ms (sync steps), ${async} ms (async steps)`);
}

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`);
for (const name of flags.suites.split(",")) {
  const suite = await chosenOf(name);
  const results = await timeJobs(suite, { baseline, passes, rounds, ms });
  const rowsAt = (scale) =>
    results.filter((each) => each.scale === scale).map(({ job, times }) => ({ title: suite.jobs[job].title, times }));
  for (const scale of new Set(results.map((each) => each.scale))) {
    printTable(scale === 1 ? name : `${name}, at ${scale} times the size`, rowsAt(scale));
  }
  if (name !== "core") continue;
  if (flags.chart) {
    const caption = `Time taken, as a multiple of tryline's. Shorter is better. Node ${process.versions.node}.`;
    writeFileSync(flags.chart, drawChart(rowsAt(1), caption));
  }
  if (!flags["times-only"]) await printCosts(suite);
}
