import { execFileSync } from "node:child_process";
import { undisturbed } from "./time.js";

/** Runs a module in a new process, and gives the number that it prints. */
const measure = (source, folder = import.meta.url) =>
  Number(execFileSync(process.execPath, ["--input-type=module", "-e", source], { cwd: new URL("..", folder) }));

/** The milliseconds that a new process takes to import each module, after an import that starts Node's own loader. */
export function timeImports(modules, rounds, baseline) {
  const samples = Object.entries(modules).map(([name, module]) => ({ name, module, times: [] }));
  if (baseline) samples.push({ name: "baseline", module: "tryline", folder: baseline, times: [] });
  for (let round = 0; round < rounds; round++) {
    for (const { module, folder, times } of samples) {
      const source = `
        await import("./bench/core/jobs.js");
        const start = performance.now();
        await import("${module}");
        console.log(performance.now() - start);`;
      times.push(measure(source, folder));
    }
  }
  return Object.fromEntries(samples.map(({ name, times }) => [name, undisturbed(times)]));
}

/** The longest wait, in milliseconds, between two turns of the event loop during a second of an endless chain of `step`. */
export const longestDelay = (step) =>
  measure(`
    import { Try } from "tryline";
    const step = ${step};
    const loop = () => step.flatMap(loop);
    let [longest, previous] = [0, performance.now()];
    (function turn() {
      const now = performance.now();
      [longest, previous] = [Math.max(longest, now - previous), now];
      setImmediate(turn).unref();
    })();
    await loop().timeout(1000).run();
    console.log(String(longest));`);
