// Simulates overloaded servers on the virtual clock, and prints a Markdown table for each, with its misses in bold.
// It exits with 1 at a miss that is no known limit. The results do not depend on the machine.
// The servers of 10,000 and 100,000 calls a second take about an hour, so they run only when --rates names them.
// Usage: node bench/overload.js [--rates 10,200] [--clients 1,10] [--scenarios twice] [--seed 1] [--chart file.svg]
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { parseArgs } from "node:util";
import { drawChart } from "./overload/chart.js";
import { SCENARIOS, workersOf } from "./overload/scenarios.js";

/** For each server's calls a second, the milliseconds that a call takes. */
const LATENCIES = { 10: 200, 200: 50, 2_000: 50, 10_000: 40, 100_000: 5 };

const { values: flags } = parseArgs({
  options: {
    rates: { type: "string", default: "10,200,2000" },
    clients: { type: "string", default: "1,10,100" },
    scenarios: { type: "string", default: Object.keys(SCENARIOS).join() },
    seed: { type: "string", default: "1" },
    chart: { type: "string" },
  },
});
const [rates, counts, [seed]] = [flags.rates, flags.clients, flags.seed].map((list) => list.split(",").map(Number));
const names = flags.scenarios.split(",");
for (const rate of rates) assert(rate in LATENCIES, `rates must be among ${Object.keys(LATENCIES)}`);
for (const name of names) assert(name in SCENARIOS, `scenarios must be among ${Object.keys(SCENARIOS)}`);
for (const number of [...counts, seed]) {
  assert(Number.isInteger(number) && number >= 1 && number <= 1_000, "clients and seed must be from 1 to 1,000");
}

// Millions of calls fail here, and nobody reads their stacks.
Error.stackTraceLimit = 0;

async function cellOf({ title, run, isBeyond }, setting) {
  const checks = await run(setting);
  if (checks.some(({ holds }) => !holds) && !isBeyond?.(setting)) {
    console.error(`Unexpected miss: ${title}, ${JSON.stringify(setting)}`);
    process.exitCode = 1;
  }
  return checks.map(({ what, value, holds }) => (holds ? `${what} ${value}` : `**${what} ${value}**`)).join(", ");
}

async function printTable(server) {
  const heading = `${server.rate} calls a second, ${workersOf(server)} at once`;
  console.log(`\n| ${heading} | ${counts.map((count) => `Clients: ${count}`).join(" | ")} |`);
  console.log(`|---|${"---|".repeat(counts.length)}`);
  for (const scenario of names.map((name) => SCENARIOS[name])) {
    const cells = [];
    for (const clients of counts) cells.push(await cellOf(scenario, { ...server, clients, seed }));
    console.log(`| ${scenario.title} | ${cells.join(" | ")} |`);
  }
}

if (flags.chart) writeFileSync(flags.chart, await drawChart());
else for (const rate of rates) await printTable({ rate, latency: LATENCIES[rate] });
