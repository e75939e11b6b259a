import { fork } from "node:child_process";
import { JOBS } from "./jobs.js";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** Starts a script of this folder. `ask` sends it a message and gives its answer; `greeting` is its first message. */
async function startChild(file, args = []) {
  const child = fork(new URL(file, import.meta.url), args, { execArgv: ["--expose-gc"] });
  let waiting;
  const answer = () => new Promise((resolve, reject) => (waiting = { resolve, reject }));
  child.on("message", (message) => waiting.resolve(message));
  child.on("exit", (code) => waiting.reject(new Error(`${file} ${args} ended with ${code}`)));
  return {
    greeting: await answer(),
    ask: (message) => (child.send(message), answer()),
    stop: () => child.disconnect(),
  };
}

const WARM_ROUNDS = 8;

/** Adds to the samples of each case, in new processes. In each round the libraries take turns, in a rotating order. */
async function sample(cases, { libraries, rounds, ms }) {
  const server = await startChild("server.js");
  const workers = await Promise.all(
    libraries.map(async (name) => ({ name, ...(await startChild("worker.js", [name])) })),
  );
  for (let round = -WARM_ROUNDS; round < rounds; round++) {
    for (const { job, scale, samples } of cases) {
      const able = workers.filter(({ greeting }) => greeting.includes(job));
      // A request takes far longer than a chain, and fetch is slow to warm.
      const message = { job, size: JOBS[job].size * scale, url: server.greeting, ms: job === "http" ? 8 * ms : ms };
      for (let turn = 0; turn < able.length; turn++) {
        const { name, ask } = able[(turn + round + WARM_ROUNDS) % able.length];
        const time = await ask(message);
        if (round >= 0) (samples[name] ??= []).push(time);
      }
    }
  }
  for (const child of [server, ...workers]) child.stop();
}

/**
 * Times the jobs at each scale, and gives `[{ job, scale, times: { library: nanoseconds } }]`, the medians of all
 * rounds. It takes several passes, since V8 optimises the same code a little differently in each process.
 */
export async function timeJobs({ jobs, scales, passes, ...settings }) {
  const cases = scales.flatMap((scale) =>
    jobs.filter((job) => scale === 1 || JOBS[job].size > 1).map((job) => ({ job, scale, samples: {} })),
  );
  // Requests leave timers and garbage behind, which would be billed to the other jobs of only the libraries that fetch.
  const groups = [cases.filter(({ job }) => job !== "http"), cases.filter(({ job }) => job === "http")];
  for (let pass = 0; pass < passes; pass++) {
    for (const group of groups) if (group.length > 0) await sample(group, settings);
  }
  return cases.map(({ job, scale, samples }) => ({
    job,
    scale,
    times: Object.fromEntries(Object.entries(samples).map(([name, times]) => [name, median(times)])),
  }));
}

/** The bytes of heap that a sleeping run holds, for each library that can sleep. */
export async function weighSleepers(libraries, count) {
  const bytes = {};
  for (const name of libraries) {
    const { greeting, ask, stop } = await startChild("worker.js", [name]);
    if (greeting.includes("sleeper")) bytes[name] = await ask({ count });
    stop();
  }
  return bytes;
}
