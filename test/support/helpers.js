import { execFile } from "node:child_process";
import { setImmediate } from "node:timers";
import { fileURLToPath } from "node:url";
import { expect } from "chai";
import sinon from "sinon";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The seed of every property test. */
export const SEED = 20_240_607;

const realImmediate = setImmediate;

/** Lets everything happen that needs no timer. It works under fake timers too. */
export const flush = () => new Promise((resolve) => realImmediate(resolve));

/** Fakes the timers and the time until the test ends. */
export const fakeTime = () =>
  sinon.useFakeTimers({
    toFake: ["setTimeout", "clearTimeout", "setInterval", "clearInterval", "Date", "performance"],
  });

/** What a promise rejects with. It fails the test if the promise resolves. */
export const rejection = (promise) =>
  promise.then(
    () => expect.fail("expected a rejection"),
    (error) => error,
  );

/** A promise with its `resolve` and `reject` as properties. */
export function deferred() {
  const controls = {};
  return Object.assign(new Promise((resolve, reject) => Object.assign(controls, { resolve, reject })), controls);
}

/** The bytes in use after a full collection. */
export async function heapUsed() {
  for (let round = 0; round < 2; round++) {
    await flush();
    globalThis.gc();
  }
  return process.memoryUsage().heapUsed;
}

/** Runs a command to its end, and gives `{ code, stdout, stderr }`. It is killed after `timeout` ms. */
export const exec = (command, args, options) =>
  new Promise((resolve) => {
    const settings = { cwd: ROOT, timeout: 50_000, maxBuffer: 2 ** 24, ...options };
    execFile(command, args, settings, (error, stdout, stderr) =>
      resolve({ code: error ? (error.code ?? error.signal) : 0, stdout, stderr }),
    );
  });

/** Runs an ES module in a new process, where "tryline" is the built package, and gives what it printed. */
export async function script(source, flags = []) {
  const env = { ...process.env, NODE_V8_COVERAGE: "" };
  const { code, stdout, stderr } = await exec(process.execPath, [...flags, "--input-type=module", "-e", source], {
    env,
  });
  expect(code, stderr).to.equal(0);
  return stdout.trim();
}
