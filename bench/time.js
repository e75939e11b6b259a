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

/**
 * Times the jobs at each scale, and gives `[{ job, scale, times: { library: nanoseconds } }]`, the medians of the
 * rounds. Every job is warmed before any is timed, and in each round the libraries take turns, in a rotating order.
 */
export async function timeJobs({ libraries, jobs, scales, rounds, ms }) {
  const server = await startChild("server.js");
  const workers = await Promise.all(
    libraries.map(async (name) => ({ name, ...(await startChild("worker.js", [name])) })),
  );
  const cases = scales.flatMap((scale) =>
    jobs.filter((job) => scale === 1 || JOBS[job].size > 1).map((job) => ({ job, scale, samples: {} })),
  );
  const WARM_ROUNDS = 5;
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
  return cases.map(({ job, scale, samples }) => ({
    job,
    scale,
    times: Object.fromEntries(libraries.filter((name) => samples[name]).map((name) => [name, median(samples[name])])),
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
