// One library in a process of its own, so that no other shapes its call sites. It answers the messages of time.js.
import assert from "node:assert/strict";

const [suite, name] = process.argv.slice(2);
const { JOBS } = await import(`./${suite}/jobs.js`);
const library = await import(`./${suite}/libraries/${name}.js`);

/** Runs a job again and again for about `ms`, checking every result, and gives the nanoseconds per run. */
async function time({ job, size, url, ms }) {
  const [run, expected] = [library[job], JOBS[job].result(size)];
  const start = performance.now();
  let runs = 0;
  let elapsed = 0;
  for (let batch = 1; elapsed < ms; batch = Math.ceil(Math.min(runs, (runs * (ms - elapsed)) / elapsed))) {
    for (let each = 0; each < batch; each++) {
      const result = await run(size, url);
      if (result !== expected) assert.equal(result, expected, `${job} gave a wrong result`);
    }
    runs += batch;
    elapsed = performance.now() - start;
  }
  return (elapsed * 1e6) / runs;
}

/** Starts `count` runs that sleep, and gives the bytes of heap that each holds. */
async function weigh({ count }) {
  const heap = async () => {
    await new Promise((resolve) => setTimeout(resolve, 100));
    globalThis.gc();
    return process.memoryUsage().heapUsed;
  };
  const runs = new Array(count).fill(null);
  const before = await heap();
  for (let index = 0; index < count; index++) runs[index] = library.sleeper();
  return ((await heap()) - before) / runs.length;
}

process.on("message", async (message) => process.send(await (message.job ? time(message) : weigh(message))));
process.on("disconnect", () => process.exit());
process.send(Object.keys(library));
