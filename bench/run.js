// Compares the built package with its peers, and prints Markdown tables. See docs/performance.md.
import { writeFileSync } from "node:fs";
import { cpus } from "node:os";
import { parseArgs } from "node:util";
import { drawChart } from "./chart.js";
import { JOBS } from "./jobs.js";
import { PROGRAMS, sizeOf } from "./size.js";
import { longestDelay, timeImports } from "./startup.js";
import { median, timeJobs, weighSleepers } from "./time.js";

const { values: flags } = parseArgs({
  options: {
    libraries: { type: "string", default: "tryline,effect,fluture,neverthrow,cockatiel,p-map,ky,native" },
    jobs: { type: "string", default: Object.keys(JOBS).join() },
    scales: { type: "string", default: "1,10" },
    passes: { type: "string", default: "5" },
    rounds: { type: "string", default: "13" },
    ms: { type: "string", default: "25" },
    "times-only": { type: "boolean" },
    chart: { type: "string" },
  },
});
const libraries = flags.libraries.split(",");
const scales = flags.scales.split(",").map(Number);

const duration = (ns) => (ns < 1e3 ? `${ns.toFixed(0)} ns` : `${Number((ns / 1e3).toPrecision(3))} µs`);
const kilobytes = (bytes) => `${(bytes / 1000).toFixed(2)} kB`;

/** Prints rows of `{ title, times, format }`: tryline's figure, and each other's as a multiple of it. */
function printTable(heading, rows) {
  console.log(`\n| ${heading} | tryline | Best peer | Other peers | Native |\n|---|--:|---|---|--:|`);
  for (const { title, times, format = duration } of rows) {
    const { tryline, native, ...peers } = times;
    const multiple = (value) => `${(value / tryline).toFixed(2)}×`;
    const [best = "", ...others] = Object.entries(peers)
      .sort((a, b) => a[1] - b[1])
      .map(([name, value]) => `${name} ${multiple(value)}`);
    console.log(
      `| ${title} | ${format(tryline)} | ${best} | ${others.join(", ")} | ${native ? multiple(native) : ""} |`,
    );
  }
}

console.log(`Node ${process.versions.node}, ${cpus().length} × ${cpus()[0].model}`);
const jobs = flags.jobs.split(",");
const [passes, rounds, ms] = [flags.passes, flags.rounds, flags.ms].map(Number);
const results = await timeJobs({ libraries, jobs, scales, passes, rounds, ms });
const rowsAt = (scale) =>
  results.filter((each) => each.scale === scale).map(({ job, times }) => ({ title: JOBS[job].title, times }));
for (const scale of scales) printTable(scale === 1 ? "Job" : `Job, at ${scale} times its size`, rowsAt(scale));
if (flags.chart) {
  const caption = `Time taken, as a multiple of tryline's. Shorter is better. Node ${process.versions.node}.`;
  writeFileSync(flags.chart, drawChart(rowsAt(1), caption));
}

if (!flags["times-only"]) {
  const rows = [{ title: "heap per sleeping run", times: await weighSleepers(libraries, 100_000), format: kilobytes }];
  for (const [title, { tryline, effect }] of Object.entries(PROGRAMS)) {
    const times = { tryline: await sizeOf(tryline), effect: await sizeOf(effect) };
    rows.push({ title: `gzipped: ${title}`, times, format: kilobytes });
  }
  const times = timeImports({ tryline: "tryline", effect: "effect/Effect" }, 15);
  printTable("Cost", [...rows, { title: "time to import", times, format: (ms) => `${ms.toFixed(1)} ms` }]);

  const delayOf = (step) => median(Array.from({ length: passes }, () => longestDelay(step))).toFixed(1);
  const [sync, async] = ["Try.success(1)", "Try.of(async () => 1)"].map(delayOf);
  console.log(`\nLongest event-loop delay in an endless chain: ${sync} ms (sync steps), ${async} ms (async steps)`);
}
