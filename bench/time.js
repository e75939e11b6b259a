import { fork } from "node:child_process";

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The tenth percentile. A shared machine runs at half speed for seconds at a time, and a median lands on either side. */
export const undisturbed = (times) => times.toSorted((a, b) => a - b)[Math.floor(times.length / 10)];

/** Starts a script of this folder, or of a copy of it. `ask` sends it a message and gives its answer; `greeting` is its first message. */
async function startChild(file, args = [], folder = import.meta.url) {
  const child = fork(new URL(file, folder), args, { execArgv: ["--expose-gc"] });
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

/** Starts the process of a library. "baseline" is tryline from the folder `baseline`. */
async function startWorker(suite, name, baseline) {
  const starting =
    name === "baseline"
      ? startChild("worker.js", [suite, "tryline"], baseline)
      : startChild("worker.js", [suite, name]);
  return { name, ...(await starting) };
}

/** Adds to the samples of each case, in new processes. In each round the libraries take turns, in a rotating order. */
async function sample(suite, cases, { baseline, rounds, ms }) {
  const server = cases.some(({ job }) => suite.jobs[job].requests) && (await startChild(`${suite.name}/server.js`));
  const workers = await Promise.all(suite.libraries.map((name) => startWorker(suite.name, name, baseline)));
  for (let round = -WARM_ROUNDS; round < rounds; round++) {
    for (const { job, scale, samples } of cases) {
      const { size, requests, items } = suite.jobs[job];
      const able = workers.filter(({ greeting }) => greeting.includes(job));
      // A request takes far longer than a chain, and fetch is slow to warm.
      const message = { job, size: size * scale, url: server.greeting, ms: requests ? 8 * ms : ms };
      for (let turn = 0; turn < able.length; turn++) {
        const { name, ask } = able[(turn + round + WARM_ROUNDS) % able.length];
        const time = await ask(message);
        if (round >= 0) (samples[name] ??= []).push(items ? time / message.size : time);
      }
    }
  }
  for (const child of server ? [server, ...workers] : workers) child.stop();
}

/**
 * Times a suite's jobs at each scale, and gives `[{ job, scale, times: { library: nanoseconds } }]`, by the undisturbed
 * rounds. It takes several passes, since V8 optimises the same code a little differently in each process.
 */
export async function timeJobs(suite, { passes, ...settings }) {
  const cases = suite.scales.flatMap((scale) =>
    Object.keys(suite.jobs)
      .filter((job) => scale === 1 || suite.jobs[job].size > 1)
      .map((job) => ({ job, scale, samples: {} })),
  );
  // Requests leave timers and garbage behind, which would be billed to the other jobs of only the libraries that fetch.
  const makesRequests = ({ job }) => suite.jobs[job].requests;
  const groups = [cases.filter((each) => !makesRequests(each)), cases.filter(makesRequests)];
  for (let pass = 0; pass < passes; pass++) {
    for (const group of groups) if (group.length > 0) await sample(suite, group, settings);
  }
  return cases.map(({ job, scale, samples }) => ({
    job,
    scale,
    times: Object.fromEntries(Object.entries(samples).map(([name, times]) => [name, undisturbed(times)])),
  }));
}

/** The bytes of heap that a sleeping run holds, for each library of the suite that can sleep. */
export async function weighSleepers(suite, count, baseline) {
  const bytes = {};
  for (const name of suite.libraries) {
    const { greeting, ask, stop } = await startWorker(suite.name, name, baseline);
    if (greeting.includes("sleeper")) bytes[name] = await ask({ count });
    stop();
  }
  return bytes;
}
